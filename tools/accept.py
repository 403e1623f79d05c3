"""`make accept`: declare the notebooks' present code to be the project's own."""

import json

from ekpaper.cli import catalog
from ekpaper.report import edits, facts, sources


def present_digests() -> dict[str, list[str]]:
    """Return the digests of the code cells, as the sources stand."""
    return {
        name: [edits.digest(c.source) for c in sources.code_cells(catalog.FOLDER / f"{name}.py")]
        for name in facts.NOTEBOOKS
    }


if __name__ == "__main__":
    digests = present_digests()
    edits.FILE.write_text(json.dumps(digests, indent=1) + "\n", "utf-8")
    renewed = [name for name in digests if digests[name] != edits.DIGESTS.get(name)]
    print(f"Accepted the code of {', '.join(renewed)}." if renewed else "No code has changed.")

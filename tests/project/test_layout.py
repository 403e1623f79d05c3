import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "ekpaper"


def layer(parts):
    return {"report": 1, "cli": 2, "__main__.py": 2}.get(parts[0] if parts else "", 0)


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.py")), ids=lambda path: path.stem)
def test_imports_point_from_the_command_to_the_report_to_the_numerics(path):
    imported = []
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this test"
            imported += [f"{node.module}.{alias.name}".split(".") for alias in node.names]
        elif isinstance(node, ast.Import):
            imported += [alias.name.split(".") for alias in node.names]
    own = layer(path.relative_to(PACKAGE).parts)
    assert [name for name in imported if name[0] == "ekpaper" and layer(name[1:]) > own] == []

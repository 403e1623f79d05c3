"""The notebooks' parameters: their ranges, and how to read them as people type them."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, TypeGuard

from ekpaper import checks
from ekpaper.report import facts

Value = float | int | list[int] | list[float]

_SIMILAR = 0.45  # of difflib's ratio: low enough to match a notebook's name without its number


@dataclass(frozen=True)
class Parameter:
    """A count within `limits`, an exponent if its name ends in alpha or beta, or any number.

    It is a list of those if its default is one.

    Examples
    --------
    >>> Parameter("alpha", 0.65).read("1/2")
    0.5
    >>> Parameter("steps", [10, 20], (2, 10_000)).read("1e3,1_00")
    [100, 1000]
    """

    name: str
    default: Value
    limits: Sequence[int] | None = None  # the least and the largest count

    def is_default(self, given: object) -> bool:
        """Return whether `given` means the default value."""
        try:
            return self.read(given) == self.read(self.default)
        except ValueError:
            return given is self.default

    def read(self, given: object) -> Value:
        """Return `given`, which may be text, as a checked value of the default's kind."""
        text = ",".join(map(str, given)) if is_list(given) else str(given).strip()
        quoted = f"{self.name} = {text}"
        if not isinstance(self.default, list):
            if "," in text:
                raise ValueError(
                    f"{quoted} has a comma, but {self.name} is one number: "
                    "write decimals as 0.5, and thousands as 1000 or 1_000. For several values, "
                    "make a run for each, as 'A sweep over α' in docs/running.md shows"
                )
            return self._checked(text)
        items = re.findall(r"[^\s,;]+", text.strip("[]()"))
        if any(re.fullmatch(r"0\d+", item) for item in items):
            raise ValueError(f"{quoted} is ambiguous: write thousands as 1000 or 1_000")
        values = sorted({self._checked(item) for item in items})
        if len(values) < 2:
            raise ValueError(
                f"{quoted} is too short: pass a list of at least two different values, "
                f"such as {','.join(map(str, self.default[:2]))}"
            )
        return values

    def _checked(self, text: str) -> float | int:
        try:
            number = read_number(text)
        except (ValueError, ArithmeticError):
            raise ValueError(
                f"{self.name} = '{text}' is not a number: write, say, 0.5, 1/2 or 1e3"
            ) from None
        if self.name.endswith(("alpha", "beta")):
            return checks.exponent(self.name, number)
        if self.limits:
            return checks.count(self.name, number, self.limits[0], self.limits[1])
        number = checks.real(self.name, number)
        is_whole = number.is_integer() and not isinstance(self.default, float)
        return int(number) if is_whole else number


def of(notebook: str) -> dict[str, Parameter]:
    """Return the parameters of one of the package's notebooks, and none for any other name."""
    known = facts.NOTEBOOKS.get(notebook, {}).get("parameters", {})
    return {name: Parameter(name, **fields) for name, fields in known.items()}


def full_name(name: str, known: Iterable[str]) -> str | None:
    """The known notebook with this name, number, or both."""
    wanted = PurePath(name).stem.lower().replace("-", "_")
    for candidate in known:
        number, _, words = candidate.lower().partition("_")
        if wanted in (candidate.lower(), words) or wanted.zfill(2) == number:
            return candidate
    return None


def is_value(value: object) -> TypeGuard[Value]:
    """Whether `value` is a number or a list of numbers."""
    items = value if isinstance(value, list) else [value]
    return all(type(item) in (int, float) for item in items)


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether `value` holds several values: a list, tuple, range or array, but not text."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def misspelt(what: str, name: str, known: Iterable[str]) -> ValueError:
    """The error for an unknown name, with the nearest known one."""
    names = list(known)
    spelt = name.lower().replace("α", "alpha").replace("β", "beta")
    nearest = difflib.get_close_matches(spelt, names, n=1, cutoff=_SIMILAR)
    guess = f": did you mean '{nearest[0]}'?" if nearest else "."
    return ValueError(f"there is no {what} '{name}'{guess} The choices are {', '.join(names)}")


def read_number(text: str) -> float:
    """A number as people type it, such as 0.5, 1/2 or 10^3."""
    if "/" in text:
        numerator, denominator = text.split("/")
        return float(numerator) / float(denominator)
    base, is_power, exponent = text.replace("**", "^").partition("^")
    return math.pow(float(base), float(exponent)) if is_power else float(text)

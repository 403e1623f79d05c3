"""Read notebook parameters as people type them, and check their ranges."""

import difflib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeGuard

from ekpaper import checks

Value = float | int | list[int]


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell. Its comment, `meaning`, ends with the range.

    A name that ends in alpha or beta is that exponent; any other is a count or a list of counts.

    Examples
    --------
    >>> Parameter("alpha", 0.65, "(0 < alpha < 2)").read("1/2")
    0.5
    >>> Parameter("steps", [10, 20], "mesh sizes (2 to 10_000)").read("1e3,1_00")
    [100, 1000]
    """

    name: str
    default: Value
    meaning: str

    def read(self, given: object) -> Value:
        """Return `given`, which may be text, as a checked value of the default's kind."""
        text = ",".join(map(str, given)) if is_list(given) else str(given).strip()
        quoted = f"{self.name} = {text}"
        if not isinstance(self.default, list):
            if "," in text:
                raise ValueError(
                    f"{quoted} has a comma, but {self.name} is one number: "
                    "write decimals as 0.5, and thousands as 1000 or 1_000"
                )
            return self._checked(text)
        items = re.findall(r"[^\s,;]+", text.strip("[]()"))
        if any(re.fullmatch(r"0\d+", item) for item in items):
            raise ValueError(f"{quoted} is ambiguous: write thousands as 1000 or 1_000")
        values = sorted({int(self._checked(item)) for item in items})
        if len(values) < 2:
            raise ValueError(
                f"{quoted} is too short: pass a list of at least two different values, "
                f"such as {self.default[0]},{self.default[1]}"
            )
        return values

    def _checked(self, text: str) -> float | int:
        try:
            number = _number(text)
        except (ValueError, ArithmeticError):
            raise ValueError(
                f"{self.name} = '{text}' is not a number: write, say, 0.5, 1/2 or 1e3"
            ) from None
        if self.name.endswith(("alpha", "beta")):
            return checks.exponent(self.name, number)
        low, high = re.findall(r"\(([\d_]+) to ([\d_]+)\)$", self.meaning)[0]
        return checks.count(self.name, number, int(low), int(high))


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether `value` holds several values: a list, tuple, range or array, but not text."""
    return isinstance(value, Iterable) and not isinstance(value, str)


def misspelt(what: str, name: str, known: Iterable[str]) -> ValueError:
    """The error for an unknown name, with the nearest known one."""
    names, spelt = list(known), name.lower().replace("α", "alpha").replace("β", "beta")
    nearest = difflib.get_close_matches(spelt, names, n=1, cutoff=0.45)
    guess = f": did you mean '{nearest[0]}'?" if nearest else "."
    return ValueError(f"there is no {what} '{name}'{guess} The choices are {', '.join(names)}")


def _number(text: str) -> float:
    if "/" in text:
        numerator, denominator = text.split("/")
        return float(numerator) / float(denominator)
    base, is_power, exponent = text.replace("**", "^").partition("^")
    return math.pow(float(base), float(exponent)) if is_power else float(text)

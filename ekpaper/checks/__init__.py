"""What stands between a caller and the numerics. The rest of the package says `checks.real`."""

from ekpaper.checks.aliases import Array as Array, Function as Function, Indices as Indices
from ekpaper.checks.arguments import (
    as_numbers as as_numbers,
    choice as choice,
    count as count,
    diffusivity as diffusivity,
    exponent as exponent,
    exponents as exponents,
    finite as finite,
    floats as floats,
    progress as progress,
    real as real,
    reals as reals,
    times as times,
)
from ekpaper.checks.limits import (
    HUGE as HUGE,
    MAX_DEGREE as MAX_DEGREE,
    MAX_STEPS as MAX_STEPS,
    MAX_STORED as MAX_STORED,
    MAX_TIME as MAX_TIME,
    TINY as TINY,
    storable as storable,
)
from ekpaper.checks.units import split_units as split_units, warn_of_units as warn_of_units
from ekpaper.checks.warning import (
    AccuracyWarning as AccuracyWarning,
    InputWarning as InputWarning,
    warn as warn,
)

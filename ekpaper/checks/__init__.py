"""What stands between a caller and the numerics. The rest of the package says `checks.real`."""

from ekpaper.checks.aliases import Array as Array
from ekpaper.checks.aliases import Function as Function
from ekpaper.checks.aliases import Indices as Indices
from ekpaper.checks.arguments import as_numbers as as_numbers
from ekpaper.checks.arguments import choice as choice
from ekpaper.checks.arguments import count as count
from ekpaper.checks.arguments import diffusivity as diffusivity
from ekpaper.checks.arguments import exponent as exponent
from ekpaper.checks.arguments import exponents as exponents
from ekpaper.checks.arguments import floats as floats
from ekpaper.checks.arguments import progress as progress
from ekpaper.checks.arguments import real as real
from ekpaper.checks.arguments import reals as reals
from ekpaper.checks.arguments import times as times
from ekpaper.checks.limits import HUGE as HUGE
from ekpaper.checks.limits import MAX_DEGREE as MAX_DEGREE
from ekpaper.checks.limits import MAX_STEPS as MAX_STEPS
from ekpaper.checks.limits import MAX_STORED as MAX_STORED
from ekpaper.checks.limits import MAX_TIME as MAX_TIME
from ekpaper.checks.limits import TINY as TINY
from ekpaper.checks.limits import storable as storable
from ekpaper.checks.units import split_units as split_units
from ekpaper.checks.units import warn_of_units as warn_of_units
from ekpaper.checks.warning import AccuracyWarning as AccuracyWarning
from ekpaper.checks.warning import InputWarning as InputWarning
from ekpaper.checks.warning import warn as warn

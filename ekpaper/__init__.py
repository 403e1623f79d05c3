"""Solvers for the Erdélyi–Kober fractional diffusion equation.

A companion to Ł. Płociniczak and M. Świtała, *Numerical scheme for Erdélyi–Kober fractional
diffusion equation using Galerkin–Hermite method*. Start with `solve`.
"""

from ekpaper.checks import AccuracyWarning
from ekpaper.discrete import discrete_derivative, discrete_integral, weights
from ekpaper.exact import exact_solution, green
from ekpaper.ggbm import ggbm_paths
from ekpaper.hermite import Hermite
from ekpaper.operators import derivative, integral
from ekpaper.profile import Profile
from ekpaper.schemes.contour import ContourScheme
from ekpaper.schemes.graded import GradedScheme
from ekpaper.schemes.paper import PaperScheme
from ekpaper.schemes.volterra import VolterraScheme
from ekpaper.solution import Solution
from ekpaper.solver import solve
from ekpaper.special import m_wright, mittag_leffler

__all__ = [
    "AccuracyWarning",
    "ContourScheme",
    "GradedScheme",
    "Hermite",
    "PaperScheme",
    "Profile",
    "Solution",
    "VolterraScheme",
    "derivative",
    "discrete_derivative",
    "discrete_integral",
    "exact_solution",
    "ggbm_paths",
    "green",
    "integral",
    "m_wright",
    "mittag_leffler",
    "solve",
    "weights",
]

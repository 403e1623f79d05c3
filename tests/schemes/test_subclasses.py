"""A scheme of one's own is run as it is written."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import gaussian

import ekpaper as ek
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.stepping import SteppingScheme


def halving(self, rates, alpha, beta):
    for n in range(1, self.steps + 1):
        yield np.full(rates.size, 0.5 ** (n / self.steps))


def solve(scheme, **options):
    return ek.solve(gaussian, 1, alpha=0.6, beta=0.7, basis=ek.Hermite(8), scheme=scheme, **options)


@pytest.mark.parametrize("parent", [SteppingScheme, ek.VolterraScheme, ek.PaperScheme])
@pytest.mark.parametrize("steps", [3, 100, 6000])
def test_a_recurrence_of_ones_own_is_never_replaced(parent, steps):
    own = type("Halving", (parent,), {"march_directly": halving})
    assert solve(own(steps))(0) == pytest.approx(0.5)
    with pytest.raises(ValueError, match="no fast history sum that matches"):
        solve(own(steps, "fast"))
    with pytest.raises(TypeError, match="cannot solve with a source"):
        solve(own(steps), source=ek.Source(gaussian))


def test_an_undeclared_scheme_whose_sums_agree_may_use_the_fast_one():
    @dataclass(frozen=True)
    class Same(ek.VolterraScheme):
        def march_directly(self, rates, alpha, beta):
            return super().march_directly(rates, alpha, beta)

    assert Same.has_fast_history is None
    assert_allclose(solve(Same(300, "fast"))(0), solve(ek.VolterraScheme(300))(0), 0, 1e-12)


def test_a_march_of_the_wrong_length_is_refused():
    short = type("Short", (SteppingScheme,), {"march_directly": lambda _, rates, *__: [rates]})
    with pytest.raises(ValueError, match="gave 1 steps in place of 5"):
        solve(short(5))


def test_a_change_to_the_source_alone_is_noticed():
    @dataclass(frozen=True)
    class Late(ek.VolterraScheme):
        def march_directly(self, rates, alpha, beta, totals):
            return super().march_directly(
                rates, alpha, beta, lambda n: totals(np.maximum(n - 1, 0))
            )

    assert solve(Late(20))(0) == pytest.approx(solve(ek.VolterraScheme(20))(0))
    with pytest.raises(ValueError, match="no fast history sum that matches"):
        solve(Late(20, "fast"), source=ek.Source(gaussian))


def test_a_scheme_that_ignores_its_source_is_refused():
    def march(self, rates, alpha, beta, totals):
        return halving(self, rates, alpha, beta)

    deaf = type("Deaf", (SteppingScheme,), {"march_directly": march})
    with pytest.raises(TypeError, match="ignores the source"):
        solve(deaf(5), source=ek.Source(gaussian))


def test_a_declared_ability_is_believed_and_only_an_undeclared_one_is_judged_by_arguments():
    def evolve(self, *arguments, **options):
        return ek.ContourScheme().evolve(*arguments, **options)

    def released(self, basis, initial, times, alpha, beta, progress=False, source=None):
        return evolve(self, basis, initial, times, alpha, beta, progress, source)

    source = ek.Source(gaussian)
    expected = solve(ek.ContourScheme(), source=source)(0)
    for members in [{"evolve": evolve, "takes_source": True}, {"evolve": released}]:
        assert solve(type("Own", (Scheme,), members)(), source=source)(0) == expected
    for members in [{"evolve": evolve}, {"evolve": released, "takes_source": False}]:
        with pytest.raises(TypeError, match="cannot solve with a source"):
            solve(type("Own", (Scheme,), members)(), source=source)


def test_a_march_may_reuse_the_array_that_it_yields():
    def march(self, rates, alpha, beta):
        values = np.ones(rates.size)
        for _ in range(self.steps):
            values /= 2
            yield values

    scheme = type("Reusing", (SteppingScheme,), {"march_directly": march})(2)
    u = ek.solve(gaussian, [0.5, 1], alpha=0.6, beta=0.7, basis=ek.Hermite(8), scheme=scheme)
    assert_allclose(u(0), [0.5, 0.25])

import pytest

import ekpaper as ek


@pytest.mark.parametrize("name", ek.datasets.NAMES)
def test_each_measurement_has_its_credit_and_licence_beside_it(name):
    path = ek.datasets.path(name)
    assert len(path.read_text().splitlines()) > 2000
    assert "Copyright" in path.with_suffix(".credit.txt").read_text("utf-8")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="beads_in_water"):
        ek.datasets.path("beads")

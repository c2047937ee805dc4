"""Known optima of the public instances. Skipped where those are not at hand."""

import pytest

import atsptw


@pytest.mark.parametrize("method", ["auto", "branch-and-cut", "labelling"])
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("AFG/rbg019b.tw", 1866),
        ("AFG/rbg031a.tw", 1863),
        ("AFG/rbg125a.tw", 7936),
        ("Dumas/n60w20.001.txt", 551),
        ("Langevin/N40ft201.dat", 1100.6),
    ],
)
def test_the_known_optimum_is_proved(public_instances, file, optimum, method):
    result = atsptw.solve(atsptw.read(public_instances / "tsptw" / file), method=method)
    assert (result.status, result.objective) == ("optimal", optimum)

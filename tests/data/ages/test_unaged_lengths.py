import pytest

from tests.checked import checked
from tests.data.logbooks.cases import warnings_of

AGED = "year,length,age\n" + "2020,30,2\n2020,31,2\n2020,50,4\n2020,52,5\n" * 25


def test_check_warns_of_small_fish_that_take_the_ages_of_large_ones(repository):
    case = repository / "tests" / "cases" / "key_unaged_small_fish"
    _, warnings = checked(case / "key_unaged_small_fish.yaml")
    assert "12 fish of 12 cm (all in 2020) are shorter than every aged fish" in warnings
    assert "They take the ages of fish of 30 cm" in warnings


@pytest.mark.parametrize(
    ("length", "fish", "expected"),
    [
        (80, 1, "are longer than every aged fish. They take the ages of fish of 52 cm"),
        (39, 1, "are in a gap between the aged fish. They take the ages of fish of 31 cm"),
        (29, 10, "are shorter than every aged fish"),
    ],
)
def test_fish_far_from_the_aged_or_many_beyond_them_bring_a_warning(
    analyse, length, fish, expected
):
    assert expected in warnings_of(analyse(AGED + f"2020,{length},\n" * fish))


def test_a_few_fish_next_to_the_aged_bring_none(analyse):
    assert "aged fish" not in warnings_of(analyse(AGED + "2020,29,\n2020,51,\n2020,54,\n"))

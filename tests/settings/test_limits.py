import pytest

from stockflow.errors import InputError


def test_a_grid_past_the_limit_is_refused_before_it_is_built(load):
    axes = "".join(f"  axis_{number}: {{low: {{}}, high: {{}}}}\n" for number in range(30))
    with pytest.raises(InputError, match=f"{2**30} scenarios. Keep to 20000 or fewer"):
        load(f"scenarios:\n{axes}")


def tenfold(lines, form="[{}]"):
    rows = (f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 10)) for n in range(1, lines))
    return "a0: &a0 {key: value}\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (tenfold(9), "line 22: with its aliases written out, this is over the limit of 2,000,000"),
        (tenfold(9, "{{<<: [{}]}}"), "over the limit of 2,000,000"),
        ("title: " + "[" * 1000 + "]" * 1000, "line 16: settings are nested over 40 deep"),
        ("".join(f"{' ' * n}key:\n" for n in range(1000)), "nested over 40 deep"),
        ("a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "40 deep"),
        ("title: &title [*title]", "line 16: an alias refers to itself"),
        ("[a, b]: 1", "line 16: this name is in brackets"),
        ("seed: " + "9" * 5000, "line 16, seed: Found inf"),
        ("#" * 2_000_001, "over the limit of 2,000,000 bytes"),
    ],
    ids=range(9),
)
def test_settings_too_large_or_too_deep_are_refused(refusal, text, expected):
    assert expected in refusal(text)

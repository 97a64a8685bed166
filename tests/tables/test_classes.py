"""Classes of age and length, in headers and in cells."""

from math import inf

import pytest

from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.series import read_series


@pytest.fixture(params=["wide", "long"])
def spans(request, write):
    """Reads classes that are parted by |, and gives each one's start and its end, if it has one."""

    def spans(key, labels):
        labels = [f'"{label}"' for label in labels.split("|")]
        text = f"year,{','.join(labels)}\n2000{',1' * len(labels)}\n"
        if request.param == "long":
            text = f"year,{key},count\n" + "".join(f"2000,{label},1\n" for label in labels)
        table = read_series(f"{key}s", Tables(**{f"{key}s": [write(text)]}), FishingYear())
        return list(zip(table[key], table["class_end"].fillna(-1), strict=True))

    return spans


@pytest.mark.parametrize(
    "labels",
    [
        "<38|38-39|40-49|50+",
        "< 38|38 - 39|40 - 49|50 +",
        "<=37|38\N{EN DASH}39|40\N{EM DASH}49|>=50",
        "\N{LESS-THAN OR EQUAL TO}37|38 to 39|40 to 49|\N{GREATER-THAN OR EQUAL TO} 50",
        "under 38|38-40|40-50|over 50",
        "37 and under|38-39 cm|40cm-49cm|>49 cm",
        "<38|38-39.9|40-49.9|50 and over",
        "<38|38-39,5|40-49,5|50plus",
        "<38|[38,40)|40-<50|>50",
        "L0_37|L38_39|len_40_49|length 50_plus",
    ],
)
def test_each_spelling_of_lengths_gives_the_same_classes(spans, labels):
    assert spans("length", labels) == [(0, 38), (38, 40), (40, 50), (50, inf)]


@pytest.mark.parametrize(
    "labels",
    ["<3|3|4-6|7+", "<=2|age 3|4 to 6|age 7+", "0-2|a3|4-6|7plus", "0-2|3 yr|4-6 years|>6"],
)
def test_each_spelling_of_ages_gives_the_same_classes(spans, labels):
    assert spans("age", labels) == [(0, 3), (3, -1), (4, 7), (7, inf)]


@pytest.mark.parametrize(
    ("key", "labels", "message"),
    [
        ("age", "6|7+|8", "take a plus"),
        ("length", "20-29|25-34", "from length 20 overlaps the one from 25"),
        ("length", "<30|20|40", "from length 0 overlaps the one from 20"),
        ("length", "20-29|39-30", '"39-30".* not a length'),
        ("length", "20-29|30 39", '"30 39".* not a length'),
        ("age", "1.5|7+", '"1.5".* not an age'),
        ("age", "-1|7+", '"-1".* not an age'),
    ],
)
def test_classes_that_cannot_be_are_refused(spans, key, labels, message):
    with pytest.raises(InputError, match=message):
        spans(key, labels)

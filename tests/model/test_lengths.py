import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockflow.errors import InputError
from stockflow.simulate import population
from stockflow.tables.notes import Notes
from tests import stocks

GROWTH = {"asymptotic_length": 70, "rate": 0.35, "length_cv": 0.1}
MALES = {"growth": GROWTH | {"asymptotic_length": 60}}
BINS = {"first": 28, "last": 72, "width": 4}
CURVE = {"form": "length_logistic", "length_50": 38, "width": 7, "minimum_legal_size": 30}
SIZED = {
    "growth": GROWTH,
    "weight": {"column": None, "coefficient": 1e-5, "exponent": 3},
    "selectivity": {"net": CURVE},
    "length_compositions": {"net": {"series": "net", "fleet": "net", "bins": BINS}},
}


def measured(fish, random):
    """A two-sex stock's index, and the lengths of single fish that the net kept."""
    mean = np.outer([70, 60], 1 - np.exp(-0.35 * stocks.AGES)).ravel()
    lengths = mean[:, None] * (1 + 0.1 * stats.norm.ppf((np.arange(4000) + 0.5) / 4000))
    kept = population.logistic_curve(lengths, 38, 45) * (lengths >= 30)
    weight, selectivity = 1e-5 * (lengths**3).mean(axis=1), kept.mean(axis=1)
    maturity = np.append(stocks.MATURITY, 0 * stocks.AGES)
    biology = population.Biology(weight, weight, maturity, 0.3, 6e5, 0.7, 1, True, (0.5, 0.5))
    fleets = {"net": population.Fleet(selectivity, stocks.CATCH)}
    history = population.simulate(biology, fleets, np.zeros(21))
    counts = []
    for numbers in history.numbers[:-1]:
        chance = (numbers[:, None] * kept).ravel()
        sample = random.choice(lengths.ravel(), fish, p=chance / chance.sum())
        counts.append(np.bincount(sample.astype(int), minlength=110))
    index = history.numbers[:-1] @ (selectivity * weight) * random.lognormal(0, 0.1, 20)
    return {
        "lengths": stocks.by_length("net", counts, stocks.YEARS, np.arange(110)),
        "index": pd.DataFrame({"series": "survey", "year": stocks.YEARS, "value": index}),
    }


@pytest.mark.parametrize(
    "likelihood",
    [
        {"likelihood": "multinomial"},
        {"likelihood": "effective_sample_size"},
        {"likelihood": "punt_kennedy"},
        {
            "likelihood": "dirichlet_multinomial",
            "theta": {"prior": "lognormal", "median": 1, "log_sd": 1.8},
        },
    ],
    ids=lambda setting: setting["likelihood"],
)
def test_a_fit_to_lengths_finds_the_true_selectivity_and_size(likelihood):
    wide = {"prior": "uniform", "low": 1, "high": 60}
    patch = {
        "males": MALES,
        "recruitment": {"r0": stocks.R0_PRIOR},
        "selectivity": {"net": {"length_50": wide, "width": wide}},
        "length_compositions": {"net": likelihood},
    }
    tables = measured(2000, np.random.default_rng(3))
    found = stocks.at_mode(
        stocks.build(patch, tables, settings=stocks.changed(stocks.SETTINGS, SIZED))
    )
    assert found["length_50_net"] == pytest.approx(38, abs=0.5)
    assert found["width_net"] == pytest.approx(7, abs=0.7)
    assert found["r0"] == pytest.approx(6e5, rel=0.05)


def test_weight_is_averaged_over_length_at_age():
    """For a normal length, the mean cube is mean^3 (1 + 3 cv^2)."""
    model = stocks.build({key: SIZED[key] for key in ("growth", "weight")})
    mean = 70 * (1 - np.exp(-0.35 * stocks.AGES))
    np.testing.assert_allclose(
        stocks.evaluate(model)[2].stock.biology.weight[0, 0], 1e-8 * mean**3 * 1.03, rtol=1e-7
    )


def lengths(edges, counts):
    return {"lengths": stocks.by_length("net", [counts], [2000], edges)}


def test_fish_beyond_the_bins_join_the_ends_with_a_note():
    notes, patch = (
        Notes("test"),
        stocks.changed(SIZED, {"selectivity": {"net": {"minimum_legal_size": None}}}),
    )
    model = stocks.build(patch, lengths([20, 22, 28, 30, 74, 90], [1, 2, 3, 4, 5, 5]), notes)
    np.testing.assert_allclose(
        model.arrays.compositions["lengths_net"].proportion[0, [0, -1]], [0.5, 0.5]
    )
    text = " ".join(notes.table()["text"])
    assert '3 fish of "net" shorter than 28' in text
    assert '5 fish of "net" longer than 72' in text


@pytest.mark.parametrize(
    ("patch", "tables", "message"),
    [
        ({}, lengths([30.5, 31.5, 32.5], [1, 1, 1]), r"(?s)from 31.5, 1 wide, across.*lower edge"),
        ({}, lengths([30, 35, 40], [1, 1, 1]), r"(?s)from 30, 5 wide, across.*net.bins"),
        ({}, lengths([32, 36], [1, np.nan]), r"at length 36 in 2000 is blank"),
        (
            {"selectivity": {"net": {"minimum_legal_size": 40}}},
            lengths([32, 36, 40], [1, 0, 9]),
            r"fish of length 32 in 2000, where its selectivity is 0",
        ),
        (
            {"selectivity": {"net": {"minimum_legal_size": 400}}},
            lengths([32], [1]),
            r"(?s)no fish reaches a legal size of 400.*centimetres",
        ),
        ({}, lengths([320, 340, 360], [5, 9, 4]), r"(?s)longer than any.*centimetres"),
        (
            {
                "length_compositions": {
                    "net": {"likelihood": "multinomial", "francis_weighting": True}
                }
            },
            lengths([32, 36], [1, 2]),
            r"francis_weighting: it needs two years",
        ),
    ],
)
def test_lengths_that_cannot_be_fitted_say_why(patch, tables, message):
    with pytest.raises(InputError, match=message):
        stocks.build(patch, tables, settings=stocks.changed(stocks.SETTINGS, SIZED))

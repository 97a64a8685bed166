"""Methods with no peer recover a known index, and 95 % intervals hold it about that often."""

import numpy as np
import pytest

from stockflow.data.catch_rates.combining import combine
from stockflow.settings.catch_rates import CombinedCatchRate
from stockflow.tables.notes import Notes
from tests.data.catch_rates.fisheries import ABUNDANCE, YEARS, fleet, index_of

REPEATS = 40
QUIET = {"diagnostics": False}


def cube_root(random):
    """The variance changes with the year, so that the cube of the mean is not the index."""
    rows = fleet(random)
    root, sd = 2 * ABUNDANCE, np.array([0.4, 0.5, 0.7, 1.0, 1.2, 0.6])
    year = rows["year"] - YEARS[0]
    rows["catch"] = random.normal(root[year] + 4, 1.5 * sd[year]).clip(0) ** 3
    tables = index_of(rows, "catch^(1/3) ~ year + area", dispersion="year", **QUIET)
    return tables["catch_rates"], (root + 4) ** 3 + 3 * (root + 4) * (1.5 * sd) ** 2


def overdispersed_counts(random):
    rows = fleet(random)
    mean = 30 * rows["mean"] * np.exp(rows["skill"])
    rows["catch"] = random.negative_binomial(mean / 9, 1 / 10).astype(float)
    tables = index_of(rows, "catch ~ year + area + (1 | vessel)", "quasipoisson", **QUIET)
    dispersion = tables["catch_rate_models"].set_index("quantity")["value"]["dispersion"]
    assert dispersion == pytest.approx(10, rel=0.3)
    return tables["catch_rates"], ABUNDANCE


def two_parts_by_area(random):
    rows = fleet(random, 1200)
    chance = rows["mean"] / (1 + rows["mean"])
    rows["catch"] = random.gamma(2, rows["mean"] / 2) * (random.random(len(rows)) < chance)
    presence = {"formula": "catch > 0 ~ year + area", "family": "binomial"}
    areas = {"column": "area", "weights": {"n": 1, "s": 3}}
    setting = {"where": "catch > 0", "presence": presence, "areas": areas} | QUIET
    means = ABUNDANCE[:, None] * [1.5, 1.0]
    truth = means**2 / (1 + means) @ [1, 3]
    return index_of(rows, "catch ~ year * area", "gamma", **setting)["catch_rates"], truth


def two_jurisdictions(random):
    parts = {}
    for name, first in (("old", 2001), ("new", 2004)):
        rows = fleet(random).query(f"year >= {first}")
        rows["catch"] = rows["mean"] * random.lognormal(len(name) + first % 5, 0.6, len(rows))
        parts[name] = index_of(rows, "log(catch) ~ year + area", **QUIET)
    setting = CombinedCatchRate(weights={"old": 1, "new": 2})
    return combine("both", setting, parts, Notes("test")), ABUNDANCE


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", [cube_root, overdispersed_counts, two_parts_by_area, two_jurisdictions]
)
def test_the_index_is_unbiased_and_its_intervals_cover_the_truth(method):
    random, errors, covered = np.random.default_rng(1), [], []
    for _ in range(REPEATS):
        index, truth = method(random)
        truth = truth / truth.mean()
        errors.append(np.log(index["value"] / truth))
        covered.append((index["lower"] < truth) & (truth < index["upper"]))
    assert (np.abs(np.mean(errors, axis=0)) < 4 * np.std(errors, axis=0) / REPEATS**0.5).all()
    # Three standard errors of a share of 240.
    assert np.mean(covered) == pytest.approx(0.95, abs=0.042)

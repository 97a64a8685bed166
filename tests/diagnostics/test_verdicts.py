"""The verdict weighs failures against chance, and each chance means what it says."""

import numpy as np
import pytest
from scipy import stats

from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.drift import drift_test, with_sigmas_known
from stockflow.diagnostics.hindcasts import mase_chance
from stockflow.diagnostics.omissions import outlier_chance
from stockflow.diagnostics.revisions import STEP, revision_chance
from stockflow.diagnostics.samples import spread_chance, supported_sizes
from stockflow.diagnostics.verdicts import joint_chance, plain_verdict

GOOD = Check("a", "", 0, True, "A", chance=0.5)
FINDING = Check("b", "", 0, False, "B")


def failure(chance):
    return Check("c", "", 0, False, f"C{chance}", chance=chance)


def around(peak, steps):
    """Rows as `around_peak` gives them, for values that are linear in the coordinates."""
    return np.vstack([peak, peak + STEP * steps])


@pytest.mark.parametrize(
    ("checks", "words", "failures"),
    [
        ([GOOD, GOOD, Check("d", "", 0, None, "")], "Passes all 2 checks.", 0),
        ([GOOD, Check("d", "", 0, None, "D")], "Passes all 1 checks. Not judged: D.", 0),
        ([GOOD, FINDING], "Use with care. It fails 1 of 2 checks: B.", 1),
        ([GOOD, FINDING._replace(remark=True)], "Passes. Note: B.", 1),
        ([FINDING, FINDING._replace(check="e", problem="E", decisive=True)], "Do not use: E.", 2),
        ([GOOD, failure(0.02)], "Use with care. It fails 1 of 2 checks: C0.02.", 1),
        ([GOOD, failure(np.nan)], "Use with care. It fails 1 of 2 checks: Cnan.", 1),
        (
            [*[GOOD] * 9, failure(0.02)],
            "Passes. It fails 1 of 10 checks, which is no more than chance would give.",
            1,
        ),
        (
            [*[GOOD] * 6, *[failure(0.02)] * 3, failure(0.4)],
            "Use with care. It fails 3 of 10 checks: C0.02; C0.02; C0.02. "
            "It fails 1 more, which is no more than chance would give.",
            4,
        ),
    ],
)
def test_the_verdict_in_words(checks, words, failures):
    assert plain_verdict(checks)[1:4] == (words, failures, words.startswith("Passes"))


def test_the_joint_chance_is_the_least_of_scipys_adjusted_chances():
    chances = np.array([0.03, 0.004, 0.005])
    adjusted = stats.false_discovery_control([*chances, *[1] * 7])
    assert joint_chance(chances, 10) == pytest.approx(adjusted.min())


def test_the_chance_of_revisions_is_that_of_a_running_mean():
    """A level is estimated from 20 values with unit errors, and from their first 5 and 4."""
    weights = [(np.arange(20) < n) / n for n in (20, 5, 4)]
    values = np.random.default_rng(0).standard_normal(20)
    full, *fewer = (
        np.exp(around(np.full(3 - i, own @ values), np.full((1, 3 - i), np.linalg.norm(own))))
        for i, own in enumerate(weights)
    )
    contrast = weights[1] + weights[2] - 2 * weights[0]
    expected = 2 * stats.norm.sf(abs(contrast @ values) / np.linalg.norm(contrast))
    assert revision_chance(full, fewer) == pytest.approx(expected)


def test_the_chance_of_a_drift_is_that_of_its_coefficient_in_a_regression():
    """The fit has a level and a curve, which can follow most of a trend."""
    years, sigma = np.arange(12.0), 0.2
    values = 0.05 * years + 0.1 * np.random.default_rng(0).standard_normal(12)
    design = np.column_stack([np.ones(12), (years + 1) ** 4])
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    # The level is a closed form, as a catchability is, and so is no coordinate.
    rows = around(residuals, sigma * np.linalg.qr(design)[0].T[1:])
    wider = np.column_stack([years, design])
    error = sigma * np.sqrt(np.linalg.inv(wider.T @ wider)[0, 0])
    expected = 2 * stats.t.sf(abs(np.linalg.lstsq(wider, values)[0][0]) / error, 10)
    trend, chance = drift_test([years], [rows], [np.full(12, sigma)])
    assert (trend, chance) == pytest.approx((np.polyfit(years, residuals, 1)[0], expected))


def test_holding_a_closed_form_sigma_gives_the_variance_of_least_squares():
    """One coordinate scales x. n log(sigma) is flatter than squares / 2 sigma^2."""
    x, residuals = np.array([1.0, 2, -1, 0]), np.array([0.3, 0.1, 0.2, -0.5])
    variance = np.mean(residuals**2)
    profiled = x @ x / variance - 2 / 4 * (x @ residuals / variance) ** 2
    rows = around(residuals, x / np.sqrt(profiled))
    sigmas = np.repeat(np.sqrt((rows**2).mean(axis=1, keepdims=True)), 4, axis=1)
    steps = np.diff(with_sigmas_known(rows, sigmas), axis=0)[0] / STEP
    assert steps == pytest.approx(x * np.sqrt(variance / (x @ x)), rel=1e-3)


@pytest.mark.parametrize("yearly_change", [0, 0.1, 0.3])
def test_right_forecasts_seldom_get_a_low_chance_however_the_stock_moves(yearly_change):
    random, truth, chances = np.random.default_rng(0), np.exp(yearly_change * np.arange(6)), []
    for _ in range(200):
        observed = truth * random.lognormal(0, 0.15, 6)
        chances.append(mase_chance(observed[1:], truth[1:], observed[:-1]))
    # Two standard errors above 5 %.
    assert np.mean(np.less(chances, 0.05)) <= 0.08
    assert mase_chance(observed[1:], 5 * truth[1:], observed[:-1]) < 0.01


def test_an_outliers_chance_is_a_t_test():
    others = np.array([1.0, 2, 4, 7])
    assert outlier_chance(12, others) == pytest.approx(stats.ttest_ind([12], others).pvalue)


@pytest.mark.parametrize("worth", ["all", "a share", "a number"])
def test_supported_sizes_are_what_samples_are_worth_whatever_bad_years_do(worth):
    random, shares = np.random.default_rng(0), np.tile([0.1, 0.3, 0.25, 0.2, 0.15], (400, 1))
    stated = random.choice([400, 600], 400)
    fish = {"all": stated, "a share": stated // 4, "a number": np.full(400, 100)}[worth]
    observed = random.multinomial(fish, shares) / fish[:, None]
    sizes, _ = supported_sizes(observed, shares, stated)
    assert np.median(sizes / fish) == pytest.approx(1, abs=0.25)
    observed[::2] = np.roll(observed[::2], 2, axis=1)
    # The quartile is then the good years' median, and chi-squared's are 1.92 and 3.36.
    sizes_then, _ = supported_sizes(observed, shares, stated)
    assert np.median(sizes_then / sizes) == pytest.approx(1.92 / 3.36, abs=0.12)


def test_a_spread_is_judged_by_the_tabled_f_where_sizes_are_estimated():
    assert spread_chance(2.35, 10, 20) == pytest.approx(0.05, abs=0.001)

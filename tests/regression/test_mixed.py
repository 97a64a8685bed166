import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

from stockflow.errors import InputError
from stockflow.regression.fitting import fit_formula


def test_a_balanced_design_gives_the_analysis_of_variance_estimates():
    # Group means 2, 6, 10. Mean squares: 2 within and 32 between, so the variance is (32 - 2) / 2.
    table = pd.DataFrame({"boat": list("aabbcc"), "size": [1.0, 3, 5, 7, 9, 11]})
    found = fit_formula("size ~ 1 + (1 | boat)", "gaussian", table, "a").estimates
    assert [found.dispersion, *found.variances] == pytest.approx([2, 15], rel=1e-5)
    assert [found.coefficients[0], found.covariance[0, 0]] == pytest.approx([6, 32 / 6], rel=1e-5)


def test_groups_that_do_not_differ_have_no_variance():
    table = pd.DataFrame({"boat": list("aabbcc"), "size": [1.0, 3, 1, 3, 1, 3]})
    found = fit_formula("size ~ 1 + (1 | boat)", "gaussian", table, "a").estimates
    assert [found.dispersion, *found.variances] == pytest.approx([6 / 5, 0], abs=1e-6)


@pytest.mark.parametrize("groups", [["boat"], ["port", "boat"], ["boat", "boat:gear"]])
def test_reml_agrees_with_statsmodels(shots, groups):
    shots = shots.assign(size=shots["size"] + (shots["gear"] == "net") * np.sin(shots["boat"]))
    terms = " + ".join(f"(1 | {group})" for group in groups)
    formula = f"size ~ depth + offset(log(hours)) + {terms}"
    found = fit_formula(formula, "gaussian", shots, "a").estimates
    levels = [shots.groupby(group.split(":")).ngroup() for group in groups]
    blocks = [pd.get_dummies(level, dtype=float) for level in levels]
    spec = VCSpec(groups, [[list(b.columns)] for b in blocks], [[b.to_numpy()] for b in blocks])
    design = np.column_stack([np.ones(len(shots)), shots["depth"]])
    response = (shots["size"] - np.log(shots["hours"])).to_numpy()
    expected = MixedLM(response, design, np.zeros(len(shots)), exog_vc=spec).fit(gtol=1e-7)
    assert found.coefficients == pytest.approx(expected.fe_params, abs=1e-5)
    assert found.dispersion == pytest.approx(expected.scale, rel=1e-4)
    assert found.variances == pytest.approx(expected.vcomp, rel=1e-3)


@pytest.mark.parametrize("boats", ["aaaaaa", "abcdef"])
def test_a_grouping_without_replication_is_refused(boats):
    table = pd.DataFrame({"boat": list(boats), "size": np.arange(6.0)})
    with pytest.raises(InputError, match="Remove that random intercept"):
        fit_formula("size ~ 1 + (1 | boat)", "gaussian", table, "a")


def test_two_groupings_with_too_many_levels_are_refused_at_once():
    table = pd.DataFrame(
        {"a": np.arange(20_004) // 2, "b": np.arange(20_004) % 10_002, "size": 1.0}
    )
    with pytest.raises(InputError, match="more than 10000 levels"):
        fit_formula("size ~ 1 + (1 | a) + (1 | b)", "gaussian", table, "a")


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ x + (1 | boat)", {"weights": np.arange(1.0, 7.0)}),
        ("y ~ x", {"weights": np.arange(1.0, 7.0), "dispersion": "x"}),
        ("y ~ x + (1 | boat)", {"dispersion": "x"}),
    ],
)
def test_what_a_fit_would_ignore_is_refused(formula, options):
    table = pd.DataFrame({"y": [1, 3, 2, 6, 4, 9], "x": range(6), "boat": list("aabbcc")})
    with pytest.raises(ValueError, match="takes no weights"):
        fit_formula(formula, "gaussian", table, "test", **options)

import numpy as np
import pytest

from stockflow.jobs.fits import fit_model
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.runs import Sampling
from tests.release.frozen import mode_of, model_of, results_of, stored

CASES = stored()["cases"]
QUICK = {"spotted_mackerel 0", "horse_mackerel 0", "spanish_mackerel 0", "jack_mackerel 0"}
QUICK |= {*(f"random {seed}" for seed in range(4)), "capped mid_year 100", "capped baranov 102"}
EVERY = [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in CASES]
SAMPLED = [name for name, case in CASES.items() if case.get("posterior")]


def built(name):
    return model_of(CASES[name], stored()["series"][CASES[name]["series"]])


def assert_close(ours, frozen, tolerance, place):
    if isinstance(frozen, dict):
        assert ours.keys() >= frozen.keys()
        for key in frozen:
            assert_close(ours[key], frozen[key], tolerance, f"{place} {key}")
    else:
        np.testing.assert_allclose(
            ours, frozen, rtol=tolerance, atol=tolerance / 100, err_msg=place
        )


@pytest.mark.parametrize("name", EVERY)
def test_objective_gradient_reference_points_and_forecasts_are_the_releases(name):
    frozen, ours = CASES[name]["results"], results_of(built(name), CASES[name]["position"])
    assert ours["objective"] == pytest.approx(frozen["objective"], abs=1e-8, rel=1e-12)
    scale = np.abs(frozen["gradient"]).max(initial=1)
    np.testing.assert_allclose(ours["gradient"], frozen["gradient"], rtol=0, atol=1e-8 * scale)
    for part in ("trajectories", "projection"):
        assert_close(ours[part], frozen[part], 1e-8, part)
    # The release found the rate at MSY to about 1e-7.
    for part in ("quantities", "forecasts"):
        assert_close(ours[part], frozen[part], 1e-5, part)


@pytest.mark.parametrize("name", EVERY)
def test_the_mode_is_the_releases(name):
    frozen, ours = CASES[name]["mode"], mode_of(built(name))
    assert ours["objective"] == pytest.approx(frozen["objective"], abs=1e-4)
    if frozen["is_definite"]:
        assert ours["position"] == pytest.approx(frozen["position"], abs=1e-4)
        assert_close(ours["quantities"], frozen["quantities"], 1e-4, "mode")


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLED)
def test_the_posterior_is_the_releases_within_monte_carlo_error(name):
    result = fit_model(built(name), Sampling(), np.random.default_rng(0), Diagnostics(peels=0))
    assert result.summary["status"] == "ok"
    for quantity, frozen in CASES[name]["posterior"].items():
        logs = np.log(result.draws[quantity])
        error = np.sqrt(frozen["sd"] ** 2 / frozen["ess"] + logs.var() / result.summary["ess_min"])
        assert logs.mean() == pytest.approx(frozen["mean"], abs=4 * error), quantity

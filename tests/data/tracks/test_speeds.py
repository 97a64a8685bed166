import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from stockflow.data.tracks.mixtures import best_mixture
from stockflow.data.tracks.polls import POSITION
from stockflow.data.tracks.speeds import speed_rules, vessel_mixtures
from stockflow.settings.tracks import VesselTracks
from stockflow.simulate.tracks import tracked_fleet
from stockflow.tables.notes import Notes

COLUMNS = {name: name for name in ("vessel", "date", "speed", *POSITION)}
TRACKS = VesselTracks(file=["polls.csv"], columns=COLUMNS, logbook="log")


def rule_of(components):
    return speed_rules(components, ["otter"], TRACKS, "vms", Notes("test")).iloc[0]


def test_the_whiting_reports_vessels_give_its_averages_and_its_rule():
    # O'Neill and Leigh (2016), Table 13.
    means = [1.4315, 1.6418, 1.4564, 1.2695, 1.5128, 1.5351, 1.4845]
    deviations = [0.102064, 0.222326, 0.099318, 0.162126, 0.654339, 0.174980, 0.224323]
    table = {"gear": "otter", "dominant": True, "mean": means, "deviation": deviations}
    rule = rule_of(pd.DataFrame(table))
    assert rule[["mean", "deviation"]].tolist() == pytest.approx([1.475943, 0.234211], abs=1e-6)
    assert rule[["slowest", "fastest"]].tolist() == pytest.approx([1, 2], abs=0.06)
    interval = stats.ttest_1samp(means, 0).confidence_interval()
    assert rule[["lower", "upper"]].tolist() == pytest.approx(interval)


def test_overlapping_components_are_those_that_a_general_optimiser_finds():
    random = np.random.default_rng(1)
    speeds = np.append(random.normal(3, 0.4, 1200), random.normal(5, 1, 800)).round(2)

    def misfit(x):
        densities = stats.norm.pdf(speeds[:, None], x[1:3], np.exp(x[3:]))
        return -np.log(densities @ special.softmax([x[0], 0])).sum()

    peer, fit = optimize.minimize(misfit, [0.4, 3, 5, -0.9, 0]), best_mixture(speeds, 4)
    assert fit.means == pytest.approx(peer.x[1:3], abs=0.02)
    assert fit.deviations == pytest.approx(np.exp(peer.x[3:]), abs=0.02)
    assert fit.bic == pytest.approx(2 * peer.fun + 5 * np.log(2000), abs=0.1)


@pytest.mark.parametrize("step", [0.1, 0.5, 1.0])
def test_rounded_speeds_and_exact_zeros_do_not_capture_a_component(step):
    random = np.random.default_rng(1)
    speeds = np.concatenate(
        [np.zeros(400), random.normal(3.3, 0.5, 1000), random.normal(9, 1, 600)]
    )
    fit = best_mixture(np.round(speeds / step) * step, 4)
    dominant = fit.weights.argmax()
    assert (fit.weights[dominant], fit.means[dominant]) == pytest.approx((0.5, 3.3), abs=0.05)


def test_intervals_cover_the_fleets_true_fishing_speed():
    polls, _ = tracked_fleet(400, 8, np.random.default_rng(1))
    polls["gear"] = (polls["vessel"].factorize()[0] // 4).astype(str)
    tracks, notes = TRACKS.model_copy(update={"most_components": 3}), Notes("test")
    components = vessel_mixtures(polls, tracks, "vms", notes)
    rules = speed_rules(components, list(polls["gear"].unique()), tracks, "vms", notes)
    covered = ((rules["lower"] < 1.5) & (rules["upper"] > 1.5)).mean()
    print(f"fleets {covered:.3f}", rules[["mean", "deviation"]].mean().tolist())
    # Over two standard errors of a rate from 100 fleets.
    assert covered == pytest.approx(0.95, abs=0.05)
    assert rules[["mean", "deviation"]].mean().tolist() == pytest.approx([1.5, 0.2], abs=0.015)

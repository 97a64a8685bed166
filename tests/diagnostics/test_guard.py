"""A diagnostic that cannot be made is recorded, and stops nothing else."""

from pathlib import Path

import pytest

from stockflow.diagnostics import verdicts
from stockflow.jobs import examinations, fits
from stockflow.jobs.tables import read_tables
from stockflow.tables.bundles import read_bundle, stack
from tests import stocks
from tests.archives.years import job_of, plan_of
from tests.diagnostics.test_awkward_models import figures

CASE = Path(__file__).parents[1] / "cases/fished_start_all_fixed/fished_start_all_fixed.yaml"
DIAGNOSTICS = {
    fits: ["size_checks", "reference_checks", "scale_checks"],
    verdicts: ["fit_peels", "runs_checks", "drift_checks", "francis_checks", "prior_checks"],
    examinations: [
        *("profiles", "composition_residuals", "without_each_source", "predictive_checks"),
        "self_tests",
    ],
}


def run(file, folder):
    """The tables of the fit's job, and of the examination's."""
    plan = plan_of(file)
    name = next(iter(plan.scenarios))
    data, draws, fit, more = (str(folder / part) for part in ("data", "draws", "fit", "more"))
    read_tables(job_of(plan, "table"), data)
    fits.fit_scenario(job_of(plan, "fit", name), [data], draws, fit)
    examinations.examine_scenario(job_of(plan, "examination", name), [data], fit, draws, more)
    return read_bundle(fit), read_bundle(more)


def test_a_fixed_stock_that_starts_fished_is_estimated_and_profiled(tmp_path):
    fit, more = run(CASE, tmp_path)
    depletion = fit["quantities"].set_index("quantity")["mode"]["depletion"]
    assert depletion == pytest.approx(0.5255, abs=1e-4)
    assert "error" not in {*fit["diagnostics"]["check"], *more["diagnostics"]["check"]}
    assert set(more["profiles"]["parameter"]) == {"r0", "steepness", "natural_mortality"}


def test_estimates_stand_when_every_diagnostic_breaks(tmp_path, monkeypatch):
    def broken(*_):
        raise StopIteration("no end")

    file = stocks.write_assessment(tmp_path, {"diagnostics": {"self_tests": 10}})
    sound, _ = run(file, tmp_path)
    for module, names in DIAGNOSTICS.items():
        for name in names:
            monkeypatch.setattr(module, name, broken)
    fit, more = run(file, tmp_path)
    assert fit["quantities"].equals(sound["quantities"])
    checks, notes = (stack([fit[name], more[name]]) for name in ("diagnostics", "notes"))
    errors = checks.loc[checks["check"] == "error", "subject"].tolist()
    assert len(errors) == sum(map(len, DIAGNOSTICS.values()))
    assert "the profiles could not be made (StopIteration: no end)" in errors
    warnings = " ".join(notes.loc[notes["level"] == "warning", "text"])
    assert all(error in warnings for error in errors)
    for words in checks.loc[checks["check"].isin(["verdict", "examination"]), "subject"]:
        assert words.startswith("Use with care")
    (tmp_path / "tables").mkdir()
    assert figures(tmp_path / "tables", fit | {"diagnostics": checks}) == {"priors"}

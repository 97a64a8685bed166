import copy
from dataclasses import replace

import pandas as pd
import pytest

from stockflow.archives.bridging import QUANTITIES, bridge
from stockflow.archives.storage import BaseCase, read_archive, write_archive
from stockflow.jobs.bridging import bridge_from_archive
from stockflow.jobs.fits import fit_scenario
from stockflow.jobs.tables import read_tables
from stockflow.tables.bundles import read_bundle
from stockflow.tables.notes import Notes
from tests import stocks
from tests.archives.years import FORMAT_1, job_of, plan_of, state, until


def bridged(folder, tables, patch=None, extra=None, archive=FORMAT_1):
    """The bridge by step, its notes, and the base case's own mode."""
    extra = {"previous_archive": str(archive)} | (extra or {})
    plan = plan_of(stocks.write_assessment(folder, extra, patch, tables))
    data, fit, out = (str(folder / f"{name}.zip") for name in ("data", "fit", "bridge"))
    read_tables(job_of(plan, "table"), data)
    fit_scenario(job_of(plan, "fit", next(iter(plan.scenarios))), [data], str(folder / "p"), fit)
    bridge_from_archive(job_of(plan, "bridge"), str(archive), [data], fit, out)
    found, modes = read_bundle(out), read_bundle(fit)["quantities"].set_index("quantity")["mode"]
    return found["bridge"].set_index("change"), found["notes"]["text"].tolist(), modes


def numbers(steps, change):
    return steps.loc[change, list(QUANTITIES)].tolist()


def test_format_1_bridges_to_a_renamed_base_case_and_each_step_has_its_own_effect(tmp_path):
    tables = stocks.data()
    tables["catch"]["catch"] *= 2
    steps, notes, modes = bridged(tmp_path, tables, extra={"scenarios": {"a": {"renamed": {}}}})
    stored, code, doubled, longer, index, final = steps.index
    assert [doubled, longer, index] == [
        *('Catch "net": revised', "Catch to 2010", 'Index "survey": new years')
    ]
    assert (notes, set(steps["status"])) == ([], {"ok"})
    assert numbers(steps, code) == pytest.approx(numbers(steps, stored), rel=1e-5)
    # Twice the catch is the same history of a stock twice as large.
    ratio = steps.loc[doubled, list(QUANTITIES)] / steps.loc[code, list(QUANTITIES)]
    assert ratio.tolist() == pytest.approx([2, 2, 2, 2, 1, 1], rel=1e-5)
    # A later catch that no index has seen says nothing of the past.
    then = steps["depletion_in_shared_year"]
    assert then[longer] == pytest.approx(steps.loc[stored, "depletion"], rel=1e-5)
    assert steps["last_year"].tolist() == [2009] * 3 + [2010] * 3
    assert numbers(steps, final) == modes[list(QUANTITIES)].tolist()
    assert numbers(steps, index) == pytest.approx(numbers(steps, final), rel=1e-6)


def test_steps_that_cannot_be_built_say_why_and_the_bridge_goes_on(tmp_path):
    steps, notes, _ = bridged(tmp_path, until(2006))
    assert steps["status"]["Catch to 2006"].startswith("it cannot be built: the archive")
    assert steps["msy"].isna().tolist() == [False, False, True, False, False]
    assert (notes, set(steps["shared_year"])) == ([], {2006})


def test_a_result_that_todays_code_does_not_repeat_is_a_warning(tmp_path):
    archive = read_archive(FORMAT_1)
    model = copy.deepcopy(archive.base.model) | {"natural_mortality": 0.35}
    write_archive(tmp_path / "a.zip", replace(archive, base=replace(archive.base, model=model)))
    steps, notes, _ = bridged(tmp_path, until(2009), archive=tmp_path / "a.zip")
    assert ["give another result today" in note for note in notes] == [True]
    assert numbers(steps, "This year's settings") == pytest.approx(
        numbers(steps, "Last year's result"), rel=1e-5
    )


@pytest.mark.parametrize("last", [None, "last - 2"])
def test_a_new_deviation_that_frees_the_zero_sum_is_its_own_step(last):
    """r0 is held too high, so the deviations would all fall if their sum let them."""
    deviations = {"sd": 0.4} | ({"last": last} if last else {})
    patch = {"recruitment": {"r0": 3e6, "deviations": deviations}}
    patch["indices"] = {"survey": {"catchability": 0.5, "sigma": 0.15}}
    old, unfitted = (
        state(2009, patch),
        BaseCase("a", {}, {"scenarios": pd.DataFrame({"status": ["ok"]})}),
    )
    steps = bridge(old, state(2010, patch), (unfitted, unfitted), 2, 0, Notes("test"))["bridge"]
    then = steps.set_index("change")["depletion_in_shared_year"][1:4]
    freed = f"Recruitment deviations to {2008 if last else 2010}"
    assert list(then.index) == ["Today's code", "Catch to 2010", freed]
    # A later catch that no index has seen says nothing of the past.
    assert then.iloc[1] == pytest.approx(then.iloc[0], rel=1e-6)
    assert then.iloc[2] != pytest.approx(then.iloc[0], rel=1e-3)

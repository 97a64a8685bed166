import json

import pytest

from stockflow.archives.provenance import describe_inputs
from stockflow.report.results import Results
from stockflow.report.sections import methods
from stockflow.runner.job_settings import for_report
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment

# From reading each file of config/.
SAID = {
    "horse_mackerel": ["kinked dome: kink age 1.44", "The 12 scenarios", "which is a plus group"],
    "jack_mackerel": ["from observers' samples of tows"],
    "spanish_mackerel": ["The model follows two sexes", "Catch is linked to"],
    "spotted_mackerel": [
        "A year starts in July, and is named by the second year",
        "estimated, with a log-uniform prior (low 100,000, high 50,000,000)",
        "commercial, carried back to 1961",
        "natural mortality: 0.42",
    ],
    "stout_whiting": ["No quota is above 1363 t.", "survival at 1.5 times a natural mortality"],
}


def record(repository, name):
    plan = Plan(load_assessment(repository / "config" / f"{name}.yaml"))
    return describe_inputs(json.loads(for_report(plan)))


def in_words(provenance):
    blocks = methods.blocks(Results({}, [], {}, provenance=provenance))
    return " ".join(
        one.caption + (one.rows.to_csv() if hasattr(one, "rows") else "") for one in blocks
    )


@pytest.mark.parametrize("name", SAID)
def test_each_stage_is_told_in_words_with_no_path_and_no_python(repository, name):
    text = in_words(record(repository, name))
    assert [part for part in SAID[name] if part not in text] == []
    assert [part for part in ("resources", ".csv", "None", "{", "['") if part in text] == []
    assert ("The posterior is sampled" in text) == (name != "stout_whiting")


def test_a_vessel_that_the_settings_name_is_not_named(repository):
    provenance = record(repository, "stout_whiting")
    index = provenance["settings"]["catch_rates"]["queensland"]
    index |= {"where": 'vessel != "Marlin"', "formula": 'catch ~ year + I(vessel == "Marlin")'}
    index["areas"]["weights"] = {"Marlin": 1.0}
    assert "Marlin" not in in_words(provenance)

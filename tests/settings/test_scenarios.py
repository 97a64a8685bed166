from collections import Counter

import pytest

from stockflow.settings.loading import load_assessment

GRID = """\
scenarios:
  mortality:
    low: {}
    high: {natural_mortality: 0.4}
  steepness:
    usual:
    steep: {recruitment: {steepness: 0.9}}
"""


def axes(*lines):
    return "scenarios:\n" + "".join(f"  {line}\n" for line in lines)


def test_without_axes_there_is_one_scenario_named_base(load):
    assert [(one.name, one.levels) for one in load().scenarios] == [("base", {})]


def test_scenarios_are_the_product_of_the_axes_with_the_base_case_first(load):
    found = [
        (one.name, one.model.natural_mortality, one.model.recruitment.steepness)
        for one in load(GRID).scenarios
    ]
    assert found == [
        ("low+usual", 0.2, 0.75),
        ("low+steep", 0.2, 0.9),
        ("high+usual", 0.4, 0.75),
        ("high+steep", 0.4, 0.9),
    ]


def test_adding_a_level_renames_and_changes_nothing(load):
    wider = load(GRID + "    flat: {recruitment: {steepness: 0.5}}\n").scenarios
    assert [one for one in wider if "flat" not in one.name] == load(GRID).scenarios


def test_levels_keep_the_names_that_were_typed(load):
    names = ["no", "none", "0.42", "0.50", "a/b", "null", "on", "1e5", "007"]
    loaded = load(axes("axis:", *(f"  {name}: {{}}" for name in names)))
    assert [one.name for one in loaded.scenarios] == names


@pytest.mark.parametrize("step", [1, -1])
def test_null_removes_a_key_whatever_other_axes_set_within_it(load, step):
    lines = [
        "index: {with: {}, without: {indices: {cpue: null}}}",
        "weight: {half: {indices: {cpue: {weight: 0.5}}}}",
    ]
    kept, removed = load(axes(*lines[::step])).scenarios
    assert kept.model.indices["cpue"].weight == 0.5
    assert removed.model.indices == {}


def test_a_patch_keeps_the_rest_of_a_prior_unless_it_changes_its_form(load):
    narrow, normal = load(
        axes(
            "r0:",
            "  narrow: {recruitment: {r0: {high: 1e6}}}",
            "  normal: {recruitment: {r0: {prior: normal, mean: 5, sd: 1}}}",
        )
    ).scenarios
    assert (narrow.model.recruitment.r0.low, narrow.model.recruitment.r0.high) == (1e5, 1e6)
    assert (normal.model.recruitment.r0.low, normal.model.recruitment.r0.high) == (0, None)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["a: {x: {indices: {cpeu: null}}}"], 'no "cpeu" to remove. Did you mean "cpue"'),
        (
            ["a: {x: {natural_mortality: 0.3}}", "b: {y: {natural_mortality: 0.4}}"],
            'The axis "a" sets this too',
        ),
        (
            [
                "a: {x: {recruitment: {r0: {high: 1e6}}}}",
                "b: {y: {recruitment: {r0: {prior: normal, mean: 5, sd: 1}}}}",
            ],
            "line 17, scenarios.a.x.recruitment.r0.high: A later axis",
        ),
        (["a:", "  x: {}", "  y: {natural_mortality: -1}"], "line 19, scenarios.a.y.natural"),
        (["status: {x: {}}"], "Rename the axis"),
        (["a: {x: {}, x+y: {}}", "b: {y+z: {}, z: {}}"], "same name"),
        ([f"a{n}: {{x: {{}}, y: {{}}}}" for n in range(15)], "32768 scenarios"),
    ],
)
def test_a_level_that_cannot_take_effect_is_refused(refusal, lines, expected):
    assert expected in refusal(axes(*lines))


def test_the_spotted_mackerel_grid_has_252_different_models(repository):
    scenarios = load_assessment(repository / "config" / "spotted_mackerel.yaml").scenarios
    assert len({one.model.model_dump_json() for one in scenarios}) == len(scenarios) == 252
    assert Counter(bool(one.model.indices) for one in scenarios) == {True: 216, False: 36}

"""Small stocks for tests, built from settings and tables as a user's would be."""

import copy

import numpy as np
import pandas as pd
import yaml

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities, trajectories
from stockflow.inference.fitting import find_mode, target_of
from stockflow.model.building.assembly import build_model
from stockflow.model.objective import fit_at
from stockflow.settings.loading import load_assessment
from stockflow.settings.model import Model
from stockflow.settings.scenarios import patched
from stockflow.simulate import population
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series, read_table

YEARS = np.arange(1991, 2011)
AGES = np.arange(1, 9)
WEIGHT = 3 * (1 - np.exp(-0.4 * AGES)) ** 3
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1])
SELECTIVITY = population.logistic_curve(AGES, 2.5, 3.7)
CATCH = np.concatenate([np.linspace(40, 260, 12), np.linspace(240, 90, 8)])
TRUTH = population.Biology(WEIGHT, WEIGHT, MATURITY, 0.3, r0=1e6, steepness=0.7, plus_group=True)
R0_PRIOR = {"prior": "log_uniform", "low": 2e5, "high": 2e7}
SETTINGS = {
    "ages": {"first": 1, "last": 8, "plus_group": True},
    "natural_mortality": 0.3,
    "weight": {"column": "weight"},
    "maturity": {"column": "maturity"},
    "recruitment": {"r0": 1e6, "steepness": 0.7, "lag": 1},
    "selectivity": {"net": {"form": "logistic", "age_50": 2.5, "width": 1.2}},
    "fleets": {"net": {"catch": "net", "selectivity": "net"}},
    "indices": {"survey": {"series": "survey", "selectivity": "net", "timing": "start_of_year"}},
}


def true_history(deviations=None):
    deviations = np.zeros(YEARS.size + 1) if deviations is None else deviations
    return population.simulate(TRUTH, {"net": population.Fleet(SELECTIVITY, CATCH)}, deviations)


def true_index():
    """Tonnes that the survey sees, times a catchability of 0.5."""
    return 0.5 * true_history().numbers[:-1] @ (SELECTIVITY * WEIGHT) / 1000


def by_age(name, counts, years=YEARS, ages=AGES):
    year, age = np.meshgrid(years, ages, indexing="ij")
    columns = {"year": year.ravel(), "age": age.ravel(), "count": np.ravel(counts).astype(float)}
    return pd.DataFrame({"series": name} | columns)


def by_length(name, counts, years, lengths):
    return by_age(name, counts, years, lengths).rename(columns={"age": "length"})


def data(noise=0.15, fish=150):
    """The tables of the true stock, with seeded noise."""
    random, caught = np.random.default_rng(7), true_history().catch_at_age["net"]
    index = true_index() * np.exp(noise * random.standard_normal(YEARS.size))
    return {
        "catch": pd.DataFrame({"series": "net", "year": YEARS, "catch": CATCH}),
        "effort": pd.DataFrame({"series": "line", "year": YEARS, "effort": YEARS - 1980.0}),
        "index": pd.DataFrame({"series": "survey", "year": YEARS, "value": index}),
        "ages": by_age("net", random.multinomial(fish, caught / caught.sum(axis=1)[:, None])),
        "at_age": at_age(AGES, weight=WEIGHT, maturity=MATURITY, heavier=WEIGHT**1.2),
    }


def at_age(ages, **columns):
    return pd.DataFrame({"age": ages} | columns).melt("age", var_name="series")


def changed(settings, patch):
    return patched(copy.deepcopy(settings), {"axis": {"level": patch}}, {"axis": "level"})


def build(patch=None, tables=None, notes=None, settings=SETTINGS):
    """The toy stock, with a patch on its settings and with some of its tables replaced."""
    sources = {
        kind: [made_series(name, f"{kind}.csv", rows) for name, rows in table.groupby("series")]
        for kind, table in (data() | (tables or {})).items()
    }
    model = Model.model_validate(changed(settings, patch or {}))
    return build_model(model, sources, notes or Notes("test"))


def evaluate(model, position=None, jacobian=False):
    """The objective, its gradient, and the whole run."""
    position = np.zeros(model.size) if position is None else np.asarray(position, dtype=float)
    return *target_of(model, jacobian)(position), fit_at(model.arrays, position)


def models_of(file):
    """Every scenario of an assessment whose data are ready tables."""
    loaded = load_assessment(file)
    tables, year = loaded.settings.tables, loaded.settings.fishing_year
    sources = {kind: [read_table(kind, tables, year, Notes("test"))] for kind in tables.files()}
    return {one.name: build_model(one.model, sources, Notes("test")) for one in loaded.scenarios}


def write_assessment(folder, extra=None, patch=None, tables=None):
    """The toy stock as a user's files."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {}
    for kind, table in (data() | (tables or {})).items():
        wide = (
            table.pivot(index="age", columns="series", values="value") if kind == "at_age" else None
        )
        (table if wide is None else wide.reset_index()).to_csv(folder / f"{kind}.csv", index=False)
        files[kind] = f"{kind}.csv"
    model = changed(changed(SETTINGS, {"recruitment": {"r0": R0_PRIOR}}), patch or {})
    content = {"tables": files, "model": model} | (extra or {})
    (folder / "toy.yaml").write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return folder / "toy.yaml"


def at_mode(model, starts=4):
    """Every quantity at the mode, and each trajectory under <name>_by_year."""
    mode = find_mode(model, starts, np.random.default_rng(0))
    assert mode.converged
    return named_at(model, mode.position)


def named_at(model, position=()):
    outcomes = outcomes_at(model, np.array([position], dtype=float))
    paths = {f"{name}_by_year": path for name, path in trajectories(outcomes).items()}
    return {name: values[0] for name, values in (quantities(model, outcomes) | paths).items()}

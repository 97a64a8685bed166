"""A simulated stock of any size, with the parts that spotted mackerel has."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from stockflow.model.building.assembly import StockModel, build_model
from stockflow.settings.model import Model
from stockflow.simulate import population
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series

LAST_YEAR, R0, CATCHABILITY, MORTALITY, STEEPNESS = 2020, 1e6, 1e-6, 0.3, 0.7
GROWTH, WEIGHT = {"asymptotic_length": 70, "rate": 0.4}, {"coefficient": 1e-5, "exponent": 3}
# Each axis has this many levels, which move one setting by up to a twentieth.
AXES = (
    (2, ("natural_mortality",)),
    (3, ("recruitment", "steepness")),
    (2, ("selectivity", "all", "age_50")),
    (3, ("selectivity", "all", "width")),
    (7, ("maturity", "slope")),
)
TENFOLD_AXIS = (10, ("growth", "rate"))
GRID_SIZES = np.cumprod([levels for levels, _ in AXES]).tolist()


def _settings(ages: int) -> dict[str, Any]:
    """Only r0 is estimated, so that a fit costs little."""
    r0 = {"prior": "log_uniform", "low": R0 / 10, "high": R0 * 10}
    anglers = {"effort": "anglers", "selectivity": "all", "catchability": CATCHABILITY}
    return {
        "ages": {"first": 1, "last": ages, "plus_group": True},
        "natural_mortality": MORTALITY,
        "growth": GROWTH,
        "weight": WEIGHT,
        "maturity": {"intercept": -10, "slope": 0.25},
        "recruitment": {"r0": r0, "steepness": STEEPNESS, "lag": 1},
        "selectivity": {"all": {"form": "logistic", "age_50": 2.5, "width": 1.2}},
        "fleets": {"boats": {"catch": "boats", "selectivity": "all"}, "anglers": anglers},
        "indices": {
            "survey": {"series": "survey", "selectivity": "all", "timing": "start_of_year"}
        },
        "age_compositions": {"boats": {"series": "boats", "fleet": "boats"}},
    }


def _tables(years: int, ages: int) -> dict[str, pd.DataFrame]:
    """Every year has an index and a sample, and every age is in each, so the data grow too."""
    random, age = np.random.default_rng(0), np.arange(1.0, ages + 1)
    year = np.arange(LAST_YEAR - years, LAST_YEAR) + 1
    length = GROWTH["asymptotic_length"] * (1 - np.exp(-GROWTH["rate"] * age))
    weight = WEIGHT["coefficient"] * length ** WEIGHT["exponent"]
    maturity = 1 / (1 + np.exp(10 - 0.25 * length))
    selectivity = population.logistic_curve(age, 2.5, 3.7)
    catch, effort = np.linspace(40, 240, years), np.linspace(1e4, 5e4, years)
    history = population.simulate(
        population.Biology(weight, weight, maturity, MORTALITY, R0, STEEPNESS, plus_group=True),
        {
            "boats": population.Fleet(selectivity, catch),
            "anglers": population.Fleet(selectivity, fishing_mortality=CATCHABILITY * effort),
        },
        np.zeros(years + 1),
    )
    index = history.numbers[:-1] @ (selectivity * weight) * random.lognormal(0, 0.15, years)
    caught = history.catch_at_age["boats"]
    counts = 0.1 + random.multinomial(200, caught / caught.sum(axis=1, keepdims=True))
    cells = {"year": year.repeat(ages), "age": np.tile(age.astype(int), years)}
    return {
        "catch": pd.DataFrame({"series": "boats", "year": year, "catch": catch}),
        "effort": pd.DataFrame({"series": "anglers", "year": year, "effort": effort}),
        "index": pd.DataFrame({"series": "survey", "year": year, "value": index / index.mean()}),
        "ages": pd.DataFrame({"series": "boats", **cells, "count": counts.ravel()}),
    }


def simulated_model(years: int, ages: int) -> StockModel:
    """With a recruitment deviation in every year."""
    settings = _settings(ages)
    settings["recruitment"]["deviations"] = {"sd": {"min": 0.1, "max": 0.2}}
    sources = {
        kind: [made_series(table["series"].iloc[0], kind, table)]
        for kind, table in _tables(years, ages).items()
    }
    return build_model(Model.model_validate(settings), sources, Notes("benchmark"))


def write_grid(folder: Path, scenarios: int, tenfold: bool) -> Path:
    """A user's files for a cheap stock, with one of GRID_SIZES scenarios or ten times that."""
    years, ages = 20, 8
    settings, tables = _settings(ages), _tables(years, ages)
    for kind, table in tables.items():
        table.to_csv(folder / f"{kind}.csv", index=False)
    axes = [*AXES[: GRID_SIZES.index(scenarios) + 1], *[TENFOLD_AXIS] * tenfold]
    content = {
        "about": {"simulated": ["everything"]},
        "tables": {kind: f"{kind}.csv" for kind in tables},
        "model": settings,
        "sampling": {"starts": 1},
        "diagnostics": {"peels": 0, "self_tests": 10},
        "scenarios": {
            keys[-1]: {
                str(level): _scaled(settings, keys, 1 + level / levels / 20)
                for level in range(levels)
            }
            for levels, keys in axes
        },
    }
    file = folder / "simulated.yaml"
    file.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return file


def _scaled(setting: Any, keys: tuple[str, ...], factor: float) -> Any:
    """A patch that multiplies one setting."""
    return {keys[0]: _scaled(setting[keys[0]], keys[1:], factor)} if keys else setting * factor

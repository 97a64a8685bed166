"""What the workflow needs to know of an assessment: its jobs, their files and their settings.

This is imported whenever Snakemake starts, so it stays clear of NumPy and pandas.
"""

import json
from collections.abc import Iterable
from typing import Any

from pydantic_core import to_jsonable_python

from stockflow.digests import KERNELS, source_digest
from stockflow.file_names import file_name
from stockflow.settings.harvest import LogbookHarvest, SurveyHarvest
from stockflow.settings.loading import LoadedAssessment

# The tables that each stage publishes.
PUBLISHED = {
    "grooming": ("grooming",),
    "allocation": ("allocation",),
    "harvest": ("harvest", "harvest_parts", "effort"),
    "catch_rates": (
        *("catch_rates", "catch_rate_models", "catch_rate_coefficients", "catch_rate_areas"),
        *("catch_rate_terms", "catch_rate_selection", "catch_rate_steps", "catch_rate_effects"),
        *("catch_rate_influence", "catch_rate_distributions", "catch_rate_residuals"),
        *("fishing_power", "box_cox", "control_chart", "vessel_overlap"),
    ),
    "ages": ("age_compositions", "age_length_keys", "growth", "size_at_age", "catch_curves"),
    "fits": (
        *("scenarios", "quantities", "trajectories", "diagnostics", "likelihood", "removals"),
        *("index_fits", "index_correlations", "age_fits", "selectivity"),
    ),
    "traces": ("traces",),
    "projections": ("projections",),
    "notes": ("notes",),
}
# The library code that each job's module uses, besides settings and tables.
CODE = {
    "tables": (),
    "logbooks": ("regression", "logbooks"),
    "harvest": ("regression", "logbooks"),
    "catch_rates": ("regression", "logbooks", "catch_rates"),
    "ages": ("logbooks/covariates.py", "ages"),
    "models": KERNELS,
    "fits": (*KERNELS, "diagnostics", "stages/models.py", "stages/summaries.py"),
    "projections": (*KERNELS, "stages/models.py", "stages/summaries.py"),
    "gathering": ("report/results.py",),
    "report": ("report",),
}


def code_digest(module: str) -> str:
    """Changes when the code behind a module of jobs does, so that Snakemake reruns them."""
    return source_digest("settings", "tables", f"stages/{module}.py", *CODE[module])


def _text(**settings: Any) -> str:
    return json.dumps(to_jsonable_python(settings))


class Plan:
    """One assessment's jobs. A `key` is the file name of a logbook, an index or a scenario."""

    def __init__(self, loaded: LoadedAssessment) -> None:
        self.name, self.file, self.settings = loaded.name, loaded.file, loaded.settings
        self.folder = f"results/{loaded.name}"
        self.logbooks = {file_name(name): name for name in self.settings.logbooks}
        self.indices = {file_name(name): name for name in self.settings.catch_rates}
        self.combined = {file_name(name): name for name in self.settings.combined_catch_rates}
        self.scenarios = {file_name(scenario.name): scenario for scenario in loaded.scenarios}

    def logbook_files(self, key: str) -> list[str]:
        """A logbook's extracts, and the tables joined to them."""
        logbook = self.settings.logbooks[self.logbooks[key]]
        return [*logbook.file, *(file for join in logbook.join for file in join.file)]

    def table_files(self) -> list[str]:
        """The files of ready series."""
        return [file for files in self.settings.tables.files().values() for file in files]

    def harvest_files(self) -> list[str]:
        """Surveys and tables of effort."""
        surveys = [
            one.survey for one in self.settings.harvest.values() if isinstance(one, SurveyHarvest)
        ]
        efforts = [one.file for one in self.settings.effort.values()]
        return [file for files in (*surveys, *efforts) for file in files]

    def age_files(self) -> list[str]:
        """The files of measured fish."""
        return self.settings.ages.file if self.settings.ages else []

    def records(self, logbook: str) -> str:
        """A logbook's finished records."""
        stage = "allocated" if self.settings.logbooks[logbook].allocation else "groomed"
        return f"{self.folder}/confidential/{stage}/{file_name(logbook)}.zip"

    def index_records(self, key: str) -> str:
        """The records behind an index."""
        return self.records(self.settings.catch_rates[self.indices[key]].logbook)

    def combined_parts(self, key: str) -> list[str]:
        """The results of the indices that a combined index is made of."""
        parts = self.settings.combined_catch_rates[self.combined[key]].weights
        return [f"{self.folder}/work/catch_rates/{file_name(name)}.zip" for name in parts]

    def harvest_records(self) -> list[str]:
        """The records behind the harvest series."""
        return [self.records(name) for name in self._harvested_logbooks()]

    def bundles(self, stage: str) -> list[str]:
        """The result files of a stage's jobs. There are none if the assessment skips it."""
        settings, work = self.settings, f"{self.folder}/work"
        single = {
            "tables": settings.tables.files(),
            "harvest": settings.harvest or settings.effort,
            "ages": settings.ages,
            "checks": settings.model,
        }
        if stage in single:
            return [f"{work}/{stage}.zip"] if single[stage] else []
        keys: dict[str, Iterable[str]] = {
            "grooming": self.logbooks,
            "allocation": [
                k for k, name in self.logbooks.items() if settings.logbooks[name].allocation
            ],
            "catch_rates": self.indices,
            "combined_catch_rates": self.combined,
            "fits": self.scenarios,
            "projections": self._projected(),
        }
        return [f"{work}/{stage}/{key}.zip" for key in keys[stage]]

    def data_bundles(self) -> list[str]:
        """The results of every stage before the model."""
        stages = ("tables", "grooming", "allocation", "harvest", "catch_rates", "ages")
        return [one for stage in (*stages, "combined_catch_rates") for one in self.bundles(stage)]

    def scenario_data(self, key: str) -> list[str]:
        """The results that one scenario's model reads."""
        model = self.scenarios[key].model
        used = {index.series.casefold() for index in model.indices.values()}
        indices = [k for k, name in self.indices.items() if name.casefold() in used]
        combined = [k for k, name in self.combined.items() if name.casefold() in used]
        return [
            *self.bundles("tables"),
            *self.bundles("harvest"),
            *(f"{self.folder}/work/catch_rates/{k}.zip" for k in indices),
            *(f"{self.folder}/work/combined_catch_rates/{k}.zip" for k in combined),
            *(self.bundles("ages") if model.age_compositions else []),
        ]

    def posteriors(self) -> list[str]:
        """Every scenario's draws."""
        return [f"{self.folder}/posteriors/{key}.parquet" for key in self.scenarios]

    def tables(self) -> list[str]:
        """The published tables that this assessment has."""
        present = {"traces": self.scenarios, "notes": True}
        stages = (s for s in PUBLISHED if (present[s] if s in present else self.bundles(s)))
        return [f"{self.folder}/tables/{name}.csv" for stage in stages for name in PUBLISHED[stage]]

    def table_settings(self) -> str:
        """Each `..._settings` is just what one job needs, as JSON, so that little reruns."""
        return _text(tables=self.settings.tables, fishing_year=self.settings.fishing_year)

    def logbook_settings(self, key: str) -> str:
        """For grooming and allocation."""
        name = self.logbooks[key]
        logbook = self.settings.logbooks[name]
        return _text(name=name, logbook=logbook, fishing_year=self.settings.fishing_year)

    def harvest_settings(self) -> str:
        """For harvest and effort series."""
        settings = self.settings
        units = {name: settings.logbooks[name].catch_unit for name in self._harvested_logbooks()}
        return _text(
            harvest=settings.harvest,
            effort=settings.effort,
            units=units,
            fishing_year=settings.fishing_year,
        )

    def index_settings(self, key: str) -> str:
        """For one standardised index."""
        settings, name = self.settings, self.indices[key]
        index = settings.catch_rates[name]
        logbook = settings.logbooks[index.logbook]
        year, seed = settings.fishing_year, settings.seed
        return _text(name=name, index=index, logbook=logbook, fishing_year=year, seed=seed)

    def combined_settings(self, key: str) -> str:
        """For one combined index."""
        name = self.combined[key]
        return _text(name=name, combined=self.settings.combined_catch_rates[name])

    def age_settings(self) -> str:
        """For keys, growth and catch curves."""
        return _text(ages=self.settings.ages, fishing_year=self.settings.fishing_year)

    def check_settings(self) -> str:
        """For checking every scenario against its data."""
        models = {scenario.name: scenario.model for scenario in self.scenarios.values()}
        return _text(models=models, projections=self.settings.projections)

    def fit_settings(self, key: str) -> str:
        """For one scenario's mode and posterior."""
        one, settings = self.scenarios[key], self.settings
        return _text(
            name=one.name,
            levels=one.levels,
            model=one.model,
            seed=settings.seed,
            sampling=settings.sampling,
        )

    def projection_settings(self, key: str) -> str:
        """For one scenario's futures."""
        one = self.scenarios[key]
        return _text(name=one.name, model=one.model, projections=self.settings.projections)

    def report_settings(self) -> str:
        """The report's words. Its numbers come from the tables."""
        settings = self.settings
        bases = {
            one.name: one.model.reference_points.target.basis for one in self.scenarios.values()
        }
        title = settings.title or self.name
        return _text(title=title, about=settings.about, axes=list(settings.scenarios), bases=bases)

    def _harvested_logbooks(self) -> list[str]:
        series = self.settings.harvest.values()
        return list(dict.fromkeys(one.logbook for one in series if isinstance(one, LogbookHarvest)))

    def _projected(self) -> list[str]:
        if self.settings.projections is None:
            return []
        named = dict.fromkeys(map(file_name, self.settings.projections.scenarios))
        return list(named or list(self.scenarios)[:1])

"""What the workflow needs to know of an assessment: its jobs and their files.

This is imported whenever Snakemake starts, so it stays clear of NumPy and pandas.
"""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import PurePosixPath
from typing import NamedTuple

from stockflow.confidentiality.guards import OPEN, whole_table
from stockflow.digests import file_checksum
from stockflow.file_names import file_name
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.labels import fold
from stockflow.settings.loading import LoadedAssessment


class Advised(NamedTuple):
    """A whole pool, or one scenario of it, and the keys of the scenarios that it may draw on."""

    pool: str
    scenario: str
    members: list[str]


class Plan:
    """One assessment's jobs. A `key` is the file name of a logbook, an index or a scenario."""

    def __init__(self, loaded: LoadedAssessment) -> None:
        self.name, self.file, self.settings = loaded.name, loaded.file, loaded.settings
        self.folder = f"results/{loaded.name}"
        self.logbooks = {file_name(name): name for name in self.settings.logbooks}
        splits = self.settings.species_proportions
        self.proportions = {file_name(name): name for name in splits}
        self.shares = {
            file_name(share): (name, share) for name in splits for share in splits[name].shares
        }
        self.tracks = {file_name(name): name for name in self.settings.vessel_tracks}
        self.indices = {file_name(name): name for name in self.settings.catch_rates}
        self.combined = {file_name(name): name for name in self.settings.combined_catch_rates}
        self.scenarios = {file_name(scenario.name): scenario for scenario in loaded.scenarios}
        self.advised = self._advised()
        self.known_checksums: dict[str, str] = {}

    def logbook_files(self, key: str) -> list[str]:
        """A logbook's extracts, and the tables joined to them."""
        return self.settings.logbooks[self.logbooks[key]].files()

    def proportion_files(self, key: str) -> list[str]:
        """Observers' samples, or a table of proportions."""
        return self.settings.species_proportions[self.proportions[key]].files()

    def track_files(self, key: str) -> list[str]:
        """The files of polls."""
        return self.settings.vessel_tracks[self.tracks[key]].file

    def table_files(self) -> list[str]:
        """The files of ready series."""
        return [file for files in self.settings.tables.files().values() for file in files]

    def harvest_files(self) -> list[str]:
        """The files that harvest series read themselves, and tables of effort."""
        own = [one.files() for one in self.settings.harvest.values()]
        efforts = [one.file for one in self.settings.effort.values()]
        return [file for files in (*own, *efforts) for file in files]

    def age_files(self) -> list[str]:
        """The files of measured fish."""
        return self.settings.ages.file if self.settings.ages else []

    def length_files(self) -> list[str]:
        """The files of length frequencies."""
        return self.settings.length_frequencies.file if self.settings.length_frequencies else []

    def gonad_files(self) -> list[str]:
        """The files of gonad weights."""
        return self.settings.gonads.file if self.settings.gonads else []

    def survival_files(self) -> list[str]:
        """The files of otoliths, and the length frequencies that they are drawn from."""
        return (
            [*self.settings.survival.file, *self.length_files()] if self.settings.survival else []
        )

    def archive_files(self) -> list[str]:
        """Last year's archive, if there is one."""
        return self.settings.previous_archive or []

    def input_files(self) -> list[str]:
        """Every file that the settings name."""
        groups = (
            *(self.table_files(), self.harvest_files(), self.age_files(), self.length_files()),
            *(self.gonad_files(), self.survival_files(), self.archive_files()),
            *map(self.logbook_files, self.logbooks),
            *map(self.proportion_files, self.proportions),
            *map(self.track_files, self.tracks),
        )
        return list(dict.fromkeys(file for files in groups for file in files))

    def checksums(self, files: list[str]) -> dict[str, str]:
        """Snakemake goes by dates, and would overlook a file that was copied in with an old one."""
        for file in (file for file in files if file not in self.known_checksums):
            try:
                self.known_checksums[file] = file_checksum(file)
            except OSError:
                # The job that reads it will say why.
                self.known_checksums[file] = "unreadable"
        return {file: self.known_checksums[file] for file in files}

    def quota_data(self) -> list[str]:
        """The results that may hold an indicator or a catch series."""
        stages = ("harvest", "catch_rates", "combined_catch_rates", "survival")
        return [*self.given_series(), *(one for stage in stages for one in self.bundles(stage))]

    def records(self, logbook: str) -> str:
        """A logbook's finished records."""
        if logbook in self.settings.shared_logbooks():
            stage = "shared"
        else:
            stage = "allocated" if self.settings.logbooks[logbook].allocation else "groomed"
        return f"{self.folder}/confidential/{stage}/{file_name(logbook)}.zip"

    def mixed_catches(self, key: str) -> list[str]:
        """The records or the catch table that some proportions split, if any."""
        split = self.settings.species_proportions[self.proportions[key]]
        if split.logbook:
            return [self.records(split.logbook)]
        return self.bundles("tables") if split.catch_series else []

    def mixed_records(self, key: str) -> str:
        """The records that a share is taken from."""
        return self.records(self.settings.shared_logbooks()[self.shares[key][1]])

    def share_proportions(self, key: str) -> str:
        """The proportions behind a share."""
        return f"{self.folder}/work/species_proportions/{file_name(self.shares[key][0])}.zip"

    def track_records(self, key: str) -> str:
        """The records that tracks are compared with."""
        return self.records(self.settings.vessel_tracks[self.tracks[key]].logbook)

    def given_series(self) -> list[str]:
        """The ready series, and the shares that proportions take of them."""
        splits = self.settings.species_proportions
        keys = [key for key, name in self.proportions.items() if splits[name].catch_series]
        shares = [f"{self.folder}/work/species_proportions/{key}.zip" for key in keys]
        return [*self.bundles("tables"), *shares]

    def index_records(self, key: str) -> str:
        """The records behind an index."""
        return self.records(self.settings.catch_rates[self.indices[key]].logbook)

    def combined_parts(self, key: str) -> list[str]:
        """The results of the indices that a combined index is made of."""
        parts = self.settings.combined_catch_rates[self.combined[key]].weights
        return [f"{self.folder}/work/catch_rates/{file_name(name)}.zip" for name in parts]

    def harvest_records(self) -> list[str]:
        """The records behind the harvest series."""
        return [self.records(name) for name in self.harvested_logbooks()]

    def bundles(self, stage: str) -> list[str]:
        """The result files of a stage's jobs. There are none if the assessment skips it."""
        settings, work = self.settings, f"{self.folder}/work"
        single = {
            "tables": settings.tables.files(),
            "harvest": settings.harvest or settings.effort,
            "ages": settings.ages,
            "length_frequencies": settings.length_frequencies,
            "gonads": settings.gonads,
            "survival": settings.survival,
            "quota": settings.quota,
            "checks": settings.model,
            "pooling": settings.model,
            "changes": settings.previous_archive,
            "bridge": settings.previous_archive and settings.model,
        }
        if stage in single:
            return [f"{work}/{stage}.zip"] if single[stage] else []
        keys: dict[str, Iterable[str]] = {
            "grooming": self.logbooks,
            "allocation": [
                k for k, name in self.logbooks.items() if settings.logbooks[name].allocation
            ],
            "species_proportions": self.proportions,
            "vessel_tracks": self.tracks,
            "catch_rates": self.indices,
            "combined_catch_rates": self.combined,
            "fits": self.scenarios,
            "examinations": self._examined(),
            "projections": self._projected(),
            "advice": self.advised,
        }
        return [f"{work}/{stage}/{key}.zip" for key in keys[stage]]

    def data_bundles(self) -> list[str]:
        """The results of every stage before the model."""
        stages = (
            *("tables", "grooming", "allocation", "species_proportions", "vessel_tracks"),
            *("harvest", "catch_rates", "ages", "combined_catch_rates"),
            *("length_frequencies", "gonads", "survival", "quota"),
        )
        return [one for stage in stages for one in self.bundles(stage)]

    def scenario_data(self, key: str) -> list[str]:
        """The results that one scenario's model reads."""
        model = self.scenarios[key].model
        used = {fold(index.series) for index in model.indices.values()}
        indices = [k for k, name in self.indices.items() if fold(name) in used]
        combined = [k for k, name in self.combined.items() if fold(name) in used]
        return [
            *self.given_series(),
            *self.bundles("harvest"),
            *(f"{self.folder}/work/catch_rates/{k}.zip" for k in indices),
            *(f"{self.folder}/work/combined_catch_rates/{k}.zip" for k in combined),
            *(self.bundles("ages") if model.compositions() else []),
        ]

    def is_examined(self, key: str) -> bool:
        """Whether a scenario is profiled and refitted."""
        return key in self._examined()

    def base_data(self) -> list[str]:
        """The results that the base case reads."""
        return self.scenario_data(next(iter(self.scenarios)))

    def base_fit(self) -> list[str]:
        """Its own, if there is a model."""
        return self.bundles("fits")[:1]

    def whole_tables(self) -> list[str]:
        """The confidential copies of the tables that can lose values."""
        names = (PurePosixPath(table).stem for table in self.tables())
        return [f"{self.folder}/{whole_table(name)}" for name in names if name not in OPEN]

    def archived(self) -> list[str]:
        """The results that an archive holds beside the report: tables and the base case's draws."""
        return [*self.tables(), *self.whole_tables(), *self.posteriors()[:1]]

    def current(self) -> list[str]:
        """Every result that these settings make, with each set of tracks as its folder."""
        stages = ("checks", "fits", "examinations", "projections", "pooling", "advice")
        records = map(self.records, [*self.settings.logbooks, *self.settings.shared_logbooks()])
        return [
            *(*self.archived(), *self.posteriors(), *self.data_bundles(), *records),
            *(one for stage in (*stages, "changes", "bridge") for one in self.bundles(stage)),
            *(f"{self.folder}/confidential/groomed/{key}.zip" for key in self.logbooks),
            *(f"{self.folder}/confidential/tracks/{key}" for key in self.tracks),
        ]

    def matching(self, pattern: str) -> list[str]:
        """Those of the current results, in order, that match `results/{assessment}/...*...`."""
        inside = pattern.removeprefix("results/{assessment}/")
        names = (file.removeprefix(f"{self.folder}/") for file in dict.fromkeys(self.current()))
        return [f"{self.folder}/{name}" for name in names if fnmatchcase(name, inside)]

    def posteriors(self) -> list[str]:
        """Every scenario's draws."""
        return [f"{self.folder}/posteriors/{key}.parquet" for key in self.scenarios]

    def advice_data(self, key: str) -> list[str]:
        """The results that the models behind some advice read."""
        needed = (self.scenario_data(member) for member in self.advised[key].members)
        return list(dict.fromkeys(file for files in needed for file in files))

    def advice_posteriors(self, key: str) -> list[str]:
        """Their draws."""
        return [f"{self.folder}/posteriors/{one}.parquet" for one in self.advised[key].members]

    def tables(self) -> list[str]:
        """The published tables that this assessment has."""
        present = {"traces": self.scenarios, "notes": True}
        stages = (s for s in PUBLISHED if (present[s] if s in present else self.bundles(s)))
        return [f"{self.folder}/tables/{name}.csv" for stage in stages for name in PUBLISHED[stage]]

    def harvested_logbooks(self) -> list[str]:
        """The logbooks that some harvest series reads."""
        series = self.settings.harvest.values()
        return list(dict.fromkeys(name for one in series for name in one.logbooks()))

    def _advised(self) -> dict[str, Advised]:
        pool_of, named = self.settings.pooling.pool_of, self.settings.advice.scenarios
        pools: dict[str, list[str]] = {}
        for key, scenario in self.scenarios.items():
            pools.setdefault(pool_of(scenario.levels), []).append(key)
        advised = {file_name(f"pool_{name}"): Advised(name, "", pools[name]) for name in pools}
        for key in list(self.scenarios)[:1] if named is None else map(file_name, named):
            name, pool = self.scenarios[key].name, pool_of(self.scenarios[key].levels)
            # A pool of one is that scenario already.
            if named or len(pools[pool]) > 1:
                advised[file_name(f"scenario_{name}")] = Advised(pool, name, [key])
        return advised

    def _examined(self) -> list[str]:
        named = map(file_name, self.settings.diagnostics.scenarios)
        return list(dict.fromkeys([*islice(self.scenarios, 1), *named]))

    def _projected(self) -> list[str]:
        if self.settings.projections is None:
            return []
        named = dict.fromkeys(map(file_name, self.settings.projections.scenarios))
        return list(named or list(self.scenarios)[:1])

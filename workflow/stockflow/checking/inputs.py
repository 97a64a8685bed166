"""Reading every input as its job would, and going on past each fault."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from stockflow.archives.storage import read_archive
from stockflow.checking.catch_rates import check_catch_rates
from stockflow.checking.columns import check_record_columns, check_table_columns
from stockflow.checking.findings import Findings
from stockflow.data.ages.preparing import prepare_fish
from stockflow.data.catch_curves.estimation import read_otoliths
from stockflow.data.logbooks.grooming import groom
from stockflow.data.logbooks.ledger import ALL_USES, Ledger
from stockflow.data.logbooks.reading import read_joins, read_links, read_logbook
from stockflow.data.logbooks.surveys import effort_series, survey_harvest
from stockflow.data.observers.periods import Periods
from stockflow.data.observers.published import read_published
from stockflow.data.observers.samples import read_tows
from stockflow.data.samples.gonads import gonad_tables
from stockflow.data.samples.lengths import read_lengths
from stockflow.data.tracks.polls import read_polls
from stockflow.errors import InputError
from stockflow.settings.assessment import Assessment
from stockflow.settings.harvest import SurveyHarvest
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear, RecordFiles, Tables
from stockflow.tables.notes import Notes
from stockflow.tables.series import read_table


@dataclass(frozen=True)
class Source:
    """A setting, at `place`, whose `key` lists files, and the function that reads it."""

    place: str
    setting: Any
    read: Callable[[Any], Any]
    key: str = "file"


def check_inputs(settings: Assessment, findings: Findings) -> dict[str, pd.DataFrame | None]:
    """Record the faults of every file. Returns each ready table, or None where it has a fault."""
    year, notes = settings.fishing_year, findings.notes
    tables = {}
    for kind in settings.tables.files():
        read = partial(read_table, kind, fishing_year=year, notes=notes)
        tables[kind] = _check(Source("tables", settings.tables, read, kind), year, findings)
    for name, logbook in settings.logbooks.items():
        if (records := _check_logbook(name, logbook, year, findings)) is not None:
            check_catch_rates(settings, name, records, findings)
    for source in _other_sources(settings, notes):
        _check(source, year, findings)
    for file in settings.previous_archive or ():
        findings.files.add(file)
        findings.attempt(read_archive, file)
    return tables


def _check(source: Source, year: FishingYear, findings: Findings) -> Any:
    """What the reader gives. If it meets a fault, each file and column is looked at alone."""
    setting, files = source.setting, getattr(source.setting, source.key)
    findings.files.update(files)
    result = findings.attempt(source.read, setting)
    if result is not None:
        return result
    for file in files:
        try:
            source.read(setting.model_copy(update={source.key: [file]}))
        except InputError as error:
            # A fault of a setting may only come of reading this one without the others.
            if not str(error).startswith(file):
                continue
            findings.add(str(error))
            if isinstance(setting, RecordFiles):
                check_record_columns(file, setting, source.place, year, findings)
            elif isinstance(setting, Tables):
                check_table_columns(file, source.key, setting, year, findings)
    return None


def _check_logbook(
    name: str, logbook: Logbook, year: FishingYear, findings: Findings
) -> pd.DataFrame | None:
    """The groomed records, unless there is a fault."""
    place, notes = f"logbooks.{name}", findings.notes
    extracts = Source(place, logbook, lambda one: read_logbook(name, one, year, notes))
    raw = _check(extracts, year, findings)

    def attached(key: str, reader: Callable[..., list[pd.DataFrame]]) -> list[Any]:
        def read(number: int, setting: Any) -> pd.DataFrame:
            try:
                return reader(name, logbook.model_copy(update={key: [setting]}), year, notes)[0]
            except InputError as error:
                # Read alone, it was taken for the first of the list.
                message = str(error).replace(f"{place}.{key}.0", f"{place}.{key}.{number}")
                raise InputError(message) from None

        return [
            _check(Source(f"{place}.{key}.{number}", one, partial(read, number)), year, findings)
            for number, one in enumerate(getattr(logbook, key))
        ]

    joins = attached("join", read_joins)
    links = attached("links", read_links)
    if all(table is not None for table in (raw, *joins, *links)):
        ledger = Ledger(name, ALL_USES, logbook.catch_unit)
        return findings.attempt(groom, raw, joins, logbook, year, ledger, notes, links)
    return None


def _other_sources(settings: Assessment, notes: Notes) -> Iterator[Source]:
    year = settings.fishing_year
    samples: dict[str, Callable[..., Any]] = {
        "ages": prepare_fish,
        "length_frequencies": read_lengths,
        "gonads": gonad_tables,
        "survival": read_otoliths,
    }
    for place, reader in samples.items():
        if setting := getattr(settings, place):
            yield Source(place, setting, _with(reader, year, notes))
    for name, harvest in settings.harvest.items():
        if isinstance(harvest, SurveyHarvest):
            place = f"harvest.{name}"
            yield Source(place, harvest, _with(survey_harvest, year, place, notes), "survey")
    for name, effort in settings.effort.items():
        yield Source(f"effort.{name}", effort, _with(effort_series, year, f"effort.{name}"))
    for name, tracks in settings.vessel_tracks.items():
        place = f"vessel_tracks.{name}"
        yield Source(place, tracks, _with(read_polls, place, notes))
    for name, split in settings.species_proportions.items():
        place = f"species_proportions.{name}"
        details = (split.species, Periods(split.period, year), place, notes)
        if split.samples:
            yield Source(f"{place}.samples", split.samples, _with(read_tows, *details))
        if split.published:
            yield Source(f"{place}.published", split.published, _with(read_published, *details))


def _with(reader: Callable[..., Any], *details: Any) -> Callable[[Any], Any]:
    return lambda setting: reader(setting, *details)

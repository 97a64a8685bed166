"""Each scenario against its data, as far as that is possible before the data stages have run."""

from collections.abc import Iterator, Mapping

import pandas as pd

from stockflow.checking.findings import Findings
from stockflow.checking.settings import SoundSettings
from stockflow.errors import InputError
from stockflow.model.building.assembly import build_model
from stockflow.settings.assessment import Assessment
from stockflow.settings.model import Model
from stockflow.stages.models import check_horizon
from stockflow.tables.files import fold
from stockflow.tables.series import made_series, select_series

Tables = Mapping[str, pd.DataFrame | None]


def check_scenarios(sound: SoundSettings, tables: Tables, findings: Findings) -> None:
    """Find series that nothing gives, and build each model whose data are all ready tables."""
    settings = sound.settings
    if settings is None or not sound.models or sound.cut:
        return
    sources = {kind: [table] for kind, table in tables.items() if table is not None}
    made, unread = _made_series(settings), tables.keys() - sources.keys()
    offered = {kind: [*sources.get(kind, ()), *_stubs(names)] for kind, names in made.items()}
    faulty: dict[str, list[str]] = {}
    waiting = 0
    for name, model in sound.models.items():
        own, needs = Findings(), list(_needs(model))
        for kind, series, place in (need for need in needs if need[0] not in unread):
            own.attempt(select_series, offered[kind], series, kind, place)
        is_made = any(fold(series) in map(fold, made[kind]) for kind, series, _ in needs)
        if unread or is_made or (settings.ages and model.compositions()):
            waiting += 1
        elif not own.problems:
            try:
                check_horizon(build_model(model, sources, findings.notes), settings.projections)
            except InputError as error:
                own.add(str(error))
        for problem in own.problems:
            faulty.setdefault(problem, []).append(name)
    findings.add_by_scenario(faulty, len(sound.models))
    if waiting:
        until = "the tables are mended" if unread else "a run has made those series"
        findings.unchecked.append(
            f"the model against the years and ages of its series, until {until}"
        )


def _made_series(settings: Assessment) -> dict[str, list[str]]:
    splits = [one for one in settings.species_proportions.values() if one.catch_series]
    return {
        "catch": [*settings.harvest, *(share for one in splits for share in one.shares)],
        "effort": [*settings.effort],
        "index": [*settings.catch_rates, *settings.combined_catch_rates],
    }


def _stubs(names: list[str]) -> list[pd.DataFrame]:
    return [made_series(name, "an earlier stage", pd.DataFrame({"year": [0]})) for name in names]


def _needs(model: Model) -> Iterator[tuple[str, str, str]]:
    for name, fleet in model.fleets.items():
        for kind in ("catch", "effort"):
            if getattr(fleet, kind) not in (None, "0"):
                yield kind, getattr(fleet, kind), f"model.fleets.{name}.{kind}"
    for name, index in model.indices.items():
        yield "index", index.series, f"model.indices.{name}.series"

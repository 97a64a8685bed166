"""The way from last year's settings and series to this year's, one change at a time."""

import copy
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import pandas as pd
from pydantic import ValidationError

from stockflow.archives.revisions import Named, compare_rows
from stockflow.errors import InputError
from stockflow.model.building.assembly import StockModel, build_model
from stockflow.settings.model import Model
from stockflow.settings.years import year_of
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes

Settings = dict[str, Any]
Place = tuple[str, ...]
Source = tuple[str, str]
FITTED = {"indices": "index", "age_compositions": "ages", "length_compositions": "lengths"}
WORDS = {"at_age": "values at age", "covariates": "covariate"}
DEVIATIONS = ("recruitment", "deviations")


@dataclass(frozen=True)
class State:
    """A model's settings, in full as JSON, and the series on offer."""

    settings: Settings
    series: Named

    def sources(self) -> dict[str, list[pd.DataFrame]]:
        """The series as the model and the quota rules take them."""
        sources: dict[str, list[pd.DataFrame]] = {}
        for (kind, name), rows in self.series.items():
            sources.setdefault(kind, []).append(rows.assign(series=name))
        return sources

    def build(self) -> StockModel:
        """Raises an InputError if the settings and the series do not fit together."""
        settings = copy.deepcopy(self.settings)
        # This needs an index that a step may lack, and changes nothing that a bridge shows.
        settings.get("reference_points", {}).pop("catch_rate", None)
        for place, source in fitted(settings).items():
            # A year that is left out may not have come yet.
            entry, rows = _at(settings, place), self.series.get(source, {"year": ()})
            entry["exclude_years"] = sorted(set(entry["exclude_years"]) & set(rows["year"]))
        try:
            model = Model.model_validate(settings)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"model.{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
        return build_model(model, self.sources(), Notes("bridge"))


@dataclass(frozen=True)
class Step:
    """One change. `kind` and `series` name the data that it brings, if any."""

    change: str
    apply: Callable[[State], State]
    kind: str = ""
    series: str = ""


def plan_steps(old: State, new: State) -> list[Step]:
    """Settings, values at age, covariates, catch and effort, fitted series, and those removed."""
    before, after = fitted(old.settings), fitted(new.settings)
    added = [
        place
        for place, source in after.items()
        if source not in old.series or (place not in before and source not in before.values())
    ]
    staged = new.settings
    removed: list[Place] = []
    for place in added:
        staged = _with(staged, place, None)
    # A series that is on its way out stays until its own step, if the new settings can hold it.
    for place, source in before.items():
        if (place in added or place not in after) and source not in after.values():
            kept = _with(staged, place, _at(old.settings, place))
            if _is_valid(kept):
                staged, removed = kept, removed + [place] * (place not in after)
    steps = [*_known_values(old, new), *_drivers(old, new)]
    if _tidied(staged) != _tidied(old.settings):
        # A new fleet or column does nothing without its setting, nor the setting without it.
        needed = [one for one in steps if one.kind and (one.kind, one.series) not in old.series]
        steps = [one for one in steps if one not in needed]
        names = "".join(f', with {one.kind.replace("_", " ")} "{one.series}"' for one in needed)
        change = Step(f"This year's settings{names}", partial(_adopt, staged, needed))
        # A setting may need this year's ages or years, and then waits for them.
        orders = ([*steps[:count], change] for count in range(len(steps) + 1))
        steps.insert(next((len(one) - 1 for one in orders if _builds(old, one)), 0), change)
    for source in dict.fromkeys(source for place, source in after.items() if place not in added):
        if source not in drivers(new.settings) and (how := difference(source, old, new)):
            steps.append(data_step(how, source, new.series[source]))
    for place in added:
        enter = partial(_enter, place, _at(new.settings, place), after[place], new)
        steps.append(Step(f"{_named(after[place])}: added", enter, *after[place]))
    for place in removed:
        steps.append(
            Step(f"{_named(before[place])}: removed", partial(_set, place, None), *before[place])
        )
    return list(_with_deviations_apart(old, steps))


def fitted(settings: Settings) -> dict[Place, Source]:
    """The series in the likelihood, by their place in the settings."""
    found: dict[Place, Source] = {}
    for name, fleet in settings["fleets"].items():
        if fleet["observed_catch"]:
            found["fleets", name, "observed_catch"] = (
                "catch",
                fold(fleet["observed_catch"]["series"]),
            )
    for section, kind in FITTED.items():
        for name, entry in settings[section].items():
            found[section, name] = kind, fold(entry["series"])
    return found


def drivers(settings: Settings) -> list[Source]:
    """The series of catch and effort that the fleets follow."""
    named = (
        (kind, one[kind]) for one in settings["fleets"].values() for kind in ("catch", "effort")
    )
    return list(
        dict.fromkeys((kind, fold(name)) for kind, name in named if name not in (None, "0"))
    )


def difference(source: Source, old: State, new: State) -> str:
    """Words for how a series has changed, or none if it has not."""
    if source not in old.series:
        return "added"
    cells = compare_rows(source[0], old.series[source], new.series[source])
    changed = cells[cells["change"] != "same"]
    is_new = changed["year"].notna() & ~changed["year"].isin(old.series[source].get("year", ()))
    if not is_new.any():
        return "revised" if len(changed) else ""
    return "new years" if is_new.all() else "revised, and new years"


def data_step(how: str, source: Source, rows: pd.DataFrame) -> Step:
    """The step that gives one series these rows."""
    return Step(f"{_named(source)}: {how}", partial(_bring, {source: rows}), *source)


def _known_values(old: State, new: State) -> Iterator[Step]:
    """These come before the catch, since a new year of catch needs that year's values."""
    for source in dict.fromkeys(_known_sources(new.settings)):
        if how := difference(source, old, new):
            yield data_step(how, source, new.series[source])


def _drivers(old: State, new: State) -> Iterator[Step]:
    """Each fleet's revisions, and then the years, which all fleets must gain together."""
    years = {year for one in drivers(old.settings) for year in old.series[one]["year"]}
    for source in drivers(new.settings):
        rows, former = new.series[source], old.series.get(source)
        own = rows[rows["year"].isin(years if former is None else former["year"])]
        if former is not None:
            own = pd.concat([own, former[~former["year"].isin(own["year"])]])
        if how := difference(source, old, State({}, {source: own})):
            yield data_step(how, source, own)
    whole = {source: new.series[source] for source in drivers(new.settings)}
    spans = [set(rows["year"]) for rows in whole.values()]
    former_spans = [set(old.series[one]["year"]) if one in old.series else years for one in whole]
    if spans != former_spans:
        what = " and ".join(sorted({kind for kind, _ in whole})).capitalize()
        yield Step(f"{what} {_span(set.union(*spans), min(years))}", partial(_bring, whole))


def _with_deviations_apart(state: State, steps: list[Step]) -> Iterator[Step]:
    """The steps, and one more where new years of catch bring new recruitment deviations.

    Deviations sum to zero, so a new one frees the others and moves the past, with no new data.
    """
    for step in steps:
        before, state = state, step.apply(state)
        setting = _at(state.settings, DEVIATIONS)
        if setting and state.settings == before.settings and not step.kind:
            former, years = _deviation_years(before), _deviation_years(state)
            if former and set(former) < set(years):
                held = setting | {"first": former[0], "last": former[-1]}
                if isinstance(main := setting.get("sum_to_zero"), dict):
                    last = before.build().years[-1]
                    held["sum_to_zero"] = {key: year_of(year, last) for key, year in main.items()}
                holding, freeing = (
                    Step("", partial(_set, DEVIATIONS, one)) for one in (held, setting)
                )
                yield replace(step, apply=partial(_after, steps=[step, holding]))
                yield replace(freeing, change=f"Recruitment deviations {_span(years, former[0])}")
                continue
        yield step


def _deviation_years(state: State) -> range:
    try:
        return state.build().deviation_years
    except InputError:
        return range(0)


def _span(years: Collection[int], former_first: int) -> str:
    first, last = min(years), max(years)
    return f"to {last}" if first == former_first else f"from {first} to {last}"


def _known_sources(settings: Any) -> Iterator[Source]:
    """The columns of values at age, and the covariates, that the settings name."""
    for key, value in settings.items() if isinstance(settings, dict) else ():
        if key == "column" and isinstance(value, str):
            yield "at_age", fold(value)
        elif key == "series" and isinstance(value, str) and "effect" in settings:
            yield "covariates", fold(value)
        else:
            yield from _known_sources(value)


def _named(source: Source) -> str:
    return f'{WORDS.get(source[0], source[0]).capitalize()} "{source[1]}"'


def _bring(series: Named, state: State) -> State:
    return replace(state, series=state.series | series)


def _adopt(settings: Settings, steps: list[Step], state: State) -> State:
    return State(settings, _after(state, steps).series)


def _after(state: State, steps: list[Step]) -> State:
    return reduce(lambda now, step: step.apply(now), steps, state)


def _enter(place: Place, entry: Settings, source: Source, new: State, state: State) -> State:
    return State(_with(state.settings, place, entry), state.series | {source: new.series[source]})


def _set(place: Place, entry: Settings | None, state: State) -> State:
    return replace(state, settings=_with(state.settings, place, entry))


def _at(settings: Settings, place: Place) -> Any:
    return reduce(lambda inner, key: inner.get(key, {}), place, settings)


def _with(settings: Settings, place: Place, entry: Settings | None) -> Settings:
    """A copy with one entry set, or removed. A fleet that is not there gains nothing."""
    changed = copy.deepcopy(settings)
    holder = _at(changed, place[:-1])
    if entry is None and place[0] in FITTED:
        holder.pop(place[-1], None)
    else:
        holder[place[-1]] = entry
    return changed


def _tidied(settings: Settings) -> Any:
    """Settings that a later release added are filled in, so that they count as no change."""
    try:
        return Model.model_validate(settings)
    except ValidationError:
        return settings


def _is_valid(settings: Settings) -> bool:
    return isinstance(_tidied(settings), Model)


def _builds(state: State, steps: list[Step]) -> bool:
    try:
        _after(state, steps).build()
    except InputError:
        return False
    return True

"""The data of the scenario explorer, which `web/explorer.js` shows."""

import base64
import gzip
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockflow.report.blocks import Block, Explorer
from stockflow.report.marks import class_spans
from stockflow.report.results import Results
from stockflow.report.sections.checks import NAMES, UNJUDGED
from stockflow.report.sections.fits import UNITS
from stockflow.report.wording import label, measure_label, words

Scenarios = dict[str, dict[str, Any]]
MOST_BYTES = 6_000_000
# A curve is kept as whole thousandths of its greatest value, which is finer than a pixel.
STEPS = 1000
SUMMARY = ["median", "lower", "upper"]
# What is given up, in order, where a grid is too large for the page.
SPARE = {"fits": "fits", "checks": "lists of checks", "paths": "trajectories"}


def blocks(results: Results) -> Iterator[Block]:
    """Nothing where there is only one scenario."""
    if len(results["scenarios"]) < 2 or results.sound.empty:
        return
    data, spared = explorer_data(results), []
    packed = _packed(data)
    for key, name in SPARE.items():
        if len(packed) > MOST_BYTES:
            spared.append(name)
            data["scenarios"] = [one | {key: []} for one in data["scenarios"]]
            packed = _packed(data)
    caption = "Tick levels to choose scenarios. Press a heading to sort, or a name to open it."
    if spared:
        caption += f" To keep the page small, these are only in tables/: {', '.join(spared)}."
    yield Explorer(packed, caption)


def explorer_data(results: Results) -> dict[str, Any]:
    """Each scenario's levels, numbers, curves and checks. One that is not ok has only checks."""
    table, depletion = results["scenarios"], results.target_depletion
    axes = {axis: list(table[axis].unique()) for axis in results.axes}
    scenarios = {
        row["scenario"]: {
            "name": words(row["scenario"]),
            "levels": [levels.index(row[axis]) for axis, levels in axes.items()],
            "status": row["status"],
            "points": _points(results, row["scenario"]),
            **{key: [] for key in ("values", "chances", "verdicts", *SPARE)},
        }
        for row in table.to_dict("records")
    }
    sound = {name: one for name, one in scenarios.items() if one["status"] == "ok"}
    quantities = (depletion, "harvest_rate_over_msy", "ssb0", "msy", "target_yield")
    paths, loose = (depletion, "ssb", "recruitment", "harvest_rate"), set(results.undetermined)
    for name in quantities:
        rows = results.quantity(name).reindex(list(sound))[SUMMARY].to_numpy(float)
        for one, row in zip(sound.values(), rows, strict=True):
            one["values"].append([*map(_rounded, row)])
    for row in results["probabilities"].itertuples():
        if row.scenario in sound:
            sound[row.scenario]["chances"] = [*map(_rounded, (row.below_limit, row.above_target))]
    pooled = {name for members in results.pools.values() for name in members}
    for name, one in sound.items():
        one["pooled"], one["undetermined"] = name in pooled, name in loose
    history = results["trajectories"]
    for name in paths:
        _add_paths(sound, history[history["quantity"] == name])
    _add_index_fits(sound, results["index_fits"])
    for key in UNITS:
        _add_sample_fits(sound, results[f"{key}_fits"], key)
    _add_checks(scenarios, results["diagnostics"])
    return {
        "axes": [{"name": label(axis), "levels": [*map(words, own)]} for axis, own in axes.items()],
        "quantities": [*map(label, quantities)],
        "paths": [*map(label, paths)],
        "scenarios": list(scenarios.values()),
    }


def _points(results: Results, scenario: str) -> dict[str, float]:
    """Its limit and target, if they are in the biomass that is shown."""
    basis, levels = results.bases[results.featured], results.levels.get(scenario, {})
    return {point: own["depletion"] for point, own in levels.items() if own["basis"] == basis}


def _add_paths(sound: Scenarios, rows: pd.DataFrame) -> None:
    charts = {key: chart for (key,), chart in _charts(rows, ["scenario"], "year", SUMMARY)}
    for name, one in sound.items():
        one["paths"].append(charts.get(name))


def _add_index_fits(sound: Scenarios, fits: pd.DataFrame) -> None:
    if fits.empty:
        return
    fits = fits[fits["scenario"].isin(list(sound))].rename(columns={"predicted": "median"})
    keys = ["scenario", "index"]
    measures = fits.groupby(keys)["measures"].first().to_dict()
    weights = fits.groupby(keys)["weight"].max().to_dict()
    for key, chart in _charts(fits, keys, "year", [*SUMMARY, "observed"]):
        unit = measure_label(measures[key])
        title = f"{words(key[1])}{'' if weights[key] else ' (not fitted)'}: {unit.lower()}"
        sound[key[0]]["fits"].append(chart | {"title": title, "across": "Year"})


def _add_sample_fits(sound: Scenarios, fits: pd.DataFrame, key: str) -> None:
    """Every year's panel would be too much: each year's mean, and all the years as one."""
    if fits.empty:
        return
    fits = fits[fits["scenario"].isin(list(sound))].rename(columns={"predicted": "median"})
    keys, shares = ["scenario", "composition"], ["observed", "median"]
    samples = fits.groupby(keys, sort=False)[key]
    middles = samples.transform(lambda edges: _of_each_class(edges, key)[0])
    widths = samples.transform(lambda edges: _of_each_class(edges, key)[1])

    def summed(by: str, weights: pd.Series) -> pd.DataFrame:
        groups = [fits[name] for name in (*keys, by)]
        return fits[shares].mul(weights, axis=0).groupby(groups, sort=False).sum(min_count=1)

    totals = summed(key, fits["effective_size"]).groupby(keys).transform("sum")
    overall = summed(key, fits["effective_size"] / widths) / totals
    views = (
        ("year", summed("year", middles), f"mean {UNITS[key].lower()}", "Year"),
        (key, overall, "share of fish in all years", UNITS[key]),
    )
    for by, rows, title, across in views:
        for (scenario, name), chart in _charts(rows.reset_index(), keys, by, shares):
            named = {"title": f"{words(name)}: {title}", "across": across, "zoomed": by == "year"}
            sound[scenario]["fits"].append(chart | named)


def _of_each_class(edges: pd.Series, key: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each row's middle, and its width over the narrowest, by which wide classes are lowered."""
    distinct, place = np.unique(edges, return_inverse=True)
    middles, widths = class_spans(distinct, key)
    return middles[place], widths[place] / widths.min()


def _add_checks(scenarios: Scenarios, table: pd.DataFrame) -> None:
    if table.empty:
        return
    names = {check: NAMES.get(check, label(check)) for check in table["check"].unique()}
    passed = table["passed"].astype("boolean").astype(object).where(table["passed"].notna(), None)
    columns = (table[key].tolist() for key in ("scenario", "check", "subject", "value"))
    for scenario, check, subject, value, result in zip(*columns, passed, strict=True):
        one = scenarios[scenario]
        if check == "verdict":
            one["failures"] = _rounded(value)
            one["verdicts"].append(subject)
        elif check == "examination":
            one["verdicts"].append(f"Examined in depth: {subject}")
        elif check not in UNJUDGED:
            one["checks"].append([names[check], words(subject), _rounded(value), result])


def _charts(
    rows: pd.DataFrame, keys: list[str], across: str, columns: list[str]
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    """For each group, its `x`, and the columns in `step`s with null where there is no value."""
    x, values = rows[across].to_numpy(), rows[columns].to_numpy(float)
    groups = rows.groupby(keys, sort=False).indices
    for key, places in sorted(groups.items(), key=lambda group: group[1][0]):
        places = places[np.argsort(x[places], kind="stable")]
        own = values[places].T
        known = np.isfinite(own)
        step = _rounded(np.abs(own[known]).max(initial=0) / STEPS) or 1
        steps = np.rint(np.where(known, own, 0) / step).astype(int).astype(object)
        steps[~known] = None
        curves = dict(zip(columns, steps.tolist(), strict=True))
        yield key if len(keys) > 1 else (key,), {"x": x[places].tolist(), "step": step} | curves


def _rounded(value: float) -> float | None:
    """JSON has no word for what is not finite."""
    return float(f"{value:.6g}") if np.isfinite(value) else None


def _packed(data: dict[str, Any]) -> str:
    """Base64 also keeps users' names from being read as markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()

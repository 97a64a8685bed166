"""The job that pools the scenarios' posteriors."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockflow.advice.pooling import draw_weights, pool_weights, status_events
from stockflow.advice.quantities import HEADLINES
from stockflow.advice.variance import variance_shares
from stockflow.compilation import Floats
from stockflow.errors import listed
from stockflow.jobs.jobs import Job
from stockflow.jobs.summaries import weighted_summary
from stockflow.settings.advice import NO_WEIGHT, Pooling
from stockflow.settings.reference_points import ReferencePoints
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.posteriors import read_posterior
from stockflow.tables.results import read_table

SPLIT = ("depletion", "exploitable_depletion", "msy", "log_msy")
UNDETERMINED = "The data do not determine stock size{}, so the prior on r0 shapes these figures."


def pool_scenarios(
    job: Job, tables: Mapping[str, str], posteriors: Sequence[str], results: str
) -> None:
    """Weigh the scenarios, and summarise each pool from every draw of its members."""
    levels = job.settings["levels"]
    members, files = _members(job, tables), dict(zip(levels, posteriors, strict=True))
    found: dict[str, list[pd.DataFrame]] = {"pool_weights": [members]}
    for pool, rows in members.groupby("pool", sort=False):
        _note_left_out(job, str(pool), rows, members["pool"].nunique() > 1)
        for name, table in _pool_tables(job, rows, files).items():
            table.insert(0, "pool", pool)
            found.setdefault(name, []).append(table)
    job.save(results, {name: stack(parts) for name, parts in found.items()})


def size_warning(members: pd.DataFrame) -> str:
    """What every result from these rows of pool_weights must carry, if anything."""
    loose = members["size_undetermined"].sum()
    if not loose:
        return ""
    where = ""
    if len(members) > 1:
        share = undetermined_share(members)
        where = f" in {loose} of {len(members)} scenarios ({100 * share:.3g} % of the weight)"
    return UNDETERMINED.format(where)


def undetermined_share(members: pd.DataFrame) -> float:
    """The share of these rows' weight in which the data do not determine stock size."""
    return float(members["weight"][members["size_undetermined"]].sum() / members["weight"].sum())


def _members(job: Job, tables: Mapping[str, str]) -> pd.DataFrame:
    settings = Pooling(**job.settings["pooling"])
    scenarios = read_table(tables["scenarios"], labels=True)
    checks, removals = read_table(tables["diagnostics"]), read_table(tables["removals"])
    sound = scenarios.loc[scenarios["status"] == "ok", "scenario"]
    removals = removals.reindex(columns=["scenario", "year", "catch"])
    catch = removals[removals["scenario"].isin(sound)].groupby(["scenario", "year"])["catch"].sum()
    last_years = catch.reset_index().groupby("scenario")["year"].max()
    verdicts = checks["passed"].astype(str)
    failed = checks[verdicts == "False"].groupby("scenario")["check"].unique().to_dict()
    table = pool_weights(job.settings["levels"], last_years.to_dict(), failed, settings)
    kept = table.loc[table["weight"] > 0, "scenario"]
    for check in settings.must_pass:
        judged = checks.loc[(checks["check"] == check) & verdicts.isin(["True", "False"])]
        if len(unjudged := kept[~kept.isin(judged["scenario"])]):
            job.notes.warn(
                f"pooling.must_pass names {check}, which has no verdict in {len(unjudged)} of the "
                f"pooled scenarios. They stay in: {listed(unjudged, 3)}."
            )
    fished = catch[catch > 0].reset_index().groupby("scenario").last()
    return table.assign(
        last_year=table["scenario"].map(last_years).astype("Int64"),
        last_catch=table["scenario"].map(fished["catch"]),
        last_catch_year=table["scenario"].map(fished["year"]).astype("Int64"),
        size_undetermined=["stock_size" in failed.get(name, ()) for name in table["scenario"]],
    )


def _note_left_out(job: Job, pool: str, rows: pd.DataFrame, is_one_of_many: bool) -> None:
    name = f"the pool {pool}" if is_one_of_many else "the pool"
    for reason, out in rows[rows["left_out"] != ""].groupby("left_out", sort=False):
        note = job.notes.inform if reason == NO_WEIGHT else job.notes.warn
        names = listed(out["scenario"], 3)
        note(f"Left out of {name}, since {reason}: {len(out)} of {len(rows)} scenarios ({names}).")
    if not rows["weight"].any():
        job.notes.warn(f"No scenario is left in {name}, so it has no pooled status or advice.")


def _pool_tables(job: Job, members: pd.DataFrame, files: Mapping[str, str]) -> TableSet:
    sound = members[members["last_year"].notna()].set_index("scenario", drop=False)
    if sound.empty:
        return {}
    draws, rows = {}, {}
    for name in sound.index:
        stored = read_posterior(files[name])
        own = {key: stored[key].to_numpy(float) for key in HEADLINES}
        events = status_events(own, ReferencePoints(**job.settings["reference_points"][name]))
        rows[name] = {key: happened.mean() for key, happened in events.items()}
        if sound["weight"][name] > 0:
            draws[name] = own
    chances = pd.DataFrame.from_dict(rows, orient="index")
    warnings = np.where(sound["size_undetermined"], UNDETERMINED.format(""), "")
    each = chances.assign(scenario=sound["scenario"], year=sound["last_year"], warning=warnings)
    each = each[["scenario", "year", *chances, "warning"]]
    if not draws:
        return {"probabilities": each}
    kept = sound.loc[list(draws)]
    weights, warning = kept["weight"].to_numpy(float), size_warning(kept)
    pooled = dict(kept["weight"] @ chances.loc[kept.index])
    pooled |= {"scenario": "", "year": kept["last_year"].iloc[0], "warning": warning}
    by_draw = draw_weights(list(weights), [own["msy"].size for own in draws.values()])
    summaries = (
        weighted_summary({key: np.concatenate([own[key] for own in draws.values()])}, by_draw)
        for key in HEADLINES
    )
    return {
        "probabilities": stack([pd.DataFrame([pooled])[each.columns], each]),
        "pooled_quantities": stack(summaries).assign(draws=by_draw.size, warning=warning),
        "variance_shares": _shares(job, draws, weights),
    }


def _shares(job: Job, draws: Mapping[str, Mapping[str, Floats]], weights: Floats) -> pd.DataFrame:
    levels = pd.DataFrame([job.settings["levels"][name] for name in draws])
    levels, tables = levels.drop(columns=job.settings["pooling"]["apart"]), []
    for quantity in SPLIT:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = [
                np.log(own["msy"]) if quantity == "log_msy" else own[quantity]
                for own in draws.values()
            ]
            means, variances = np.array([(one.mean(), one.var()) for one in values]).T
            table = variance_shares(levels, weights, means, variances)
        table.insert(0, "quantity", quantity)
        tables.append(table)
    return stack(tables)

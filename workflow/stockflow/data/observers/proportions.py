"""Species proportions for every period, and the yearly catch that they give."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND, Vessels, fewest, from_vessels
from stockflow.data.observers.estimation import (
    Trip,
    bootstrap_error,
    period_proportion,
    tow_cv,
    uncertainty,
)
from stockflow.data.observers.periods import Periods
from stockflow.data.observers.published import read_published
from stockflow.data.observers.samples import ROUNDING, Tows, read_tows
from stockflow.errors import InputError
from stockflow.settings.proportions import SpeciesProportions
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.notes import Notes

COUNTS = ["trips", "tows", "sampled_catch", "observed_catch"]
FILLED = ("interpolated", "extended")
CATCH_COLUMNS = [
    *("split", "series", "year", "mixed_catch", "proportion", "catch"),
    *("cv", "lower", "upper", "filled_catch"),
    *(BEHIND, "vessels_fishing", "vessels_in_part"),
]


@dataclass(frozen=True)
class Estimates:
    """Tables with a row for each known period. All but counts have a column for each group."""

    proportion: pd.DataFrame
    error: pd.DataFrame
    tow_cv: pd.DataFrame
    counts: pd.DataFrame


def species_proportions(
    name: str,
    setting: SpeciesProportions,
    periods: Periods,
    mixed: pd.Series,
    seed: int,
    notes: Notes,
    fleet: pd.DataFrame | None = None,
) -> TableSet:
    """The published tables, and each share by period.

    `mixed` is tonnes by period, or empty, and `fleet` has the counts of `logbook_vessels`.
    """
    fleet = pd.DataFrame(columns=["period", "year"], dtype=float) if fleet is None else fleet
    observed = pd.DataFrame({"period": pd.Series(dtype=int)})
    place = f"species_proportions.{name}"
    # Species and shares are estimated alike, each as a sum of species.
    groups = [*([label] for label in setting.species), *setting.shares.values()]
    adding = np.array([[label in group for group in groups] for label in setting.species], float)
    if setting.samples:
        tows = read_tows(setting.samples, setting.species, periods, place, notes)
        observed = tows.catches
        tows = Tows(tows.catches, tows.proportions @ adding)
        entropy = [seed, int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])]
        known = _from_tows(tows, mixed, setting.samples.bootstrap_samples, entropy)
        _note_sampling(known.counts, mixed, periods, place, notes)
    else:
        assert setting.published, "the settings have samples or a published table"
        given = read_published(setting.published, setting.species, periods, place, notes) @ adding
        known = Estimates(given, given * np.nan, given * np.nan, given.reindex(columns=COUNTS))

    proportion, basis = filled(known.proportion, mixed.index)
    basis = basis.fillna("sampled" if setting.samples else "published")
    _check_filling(basis, mixed, fleet["period"], setting.extend_ends, periods, place, notes)
    error, counts = (table.reindex(basis.index) for table in (known.error, known.counts))
    freedom = counts["trips"] - 1
    in_period, in_year = _vessel_counts(observed, fleet, basis.index, periods)
    by_species = [
        periods.describe(basis.index)
        .assign(species=label, proportion=proportion[column], basis=basis)
        .join(uncertainty(proportion[column], error[column], freedom))
        .assign(tow_cv=known.tow_cv[column], **counts, mixed_catch=mixed)
        .join(in_period)
        for column, label in enumerate(setting.species)
    ]
    columns = dict(enumerate(setting.shares, len(setting.species)))
    yearly = [
        _yearly(proportion[column], error[column], freedom, basis, mixed, periods)
        .assign(split=name, series=share)
        .join(in_year, on="year")
        for column, share in columns.items()
    ]
    table = stack(by_species)
    table.insert(0, "split", name)
    by_share = [
        pd.DataFrame({"share": share, "period": basis.index, "proportion": proportion[column]})
        for column, share in columns.items()
    ]
    return {
        "species_proportions": table,
        "species_catch": stack(yearly).reindex(columns=CATCH_COLUMNS),
        "shares": stack(by_share),
    }


def filled(known: pd.DataFrame, needed: pd.Index) -> tuple[pd.DataFrame, pd.Series]:
    """A row for every period, and how each missing one was made.

    A gap takes the mean of the known periods on either side, and an end takes the nearest.
    """
    ends = [*known.index, *needed]
    spread = known.reindex(range(min(ends), max(ends) + 1))
    before, after = spread.ffill(), spread.bfill()
    inside = (spread.index > known.index.min()) & (spread.index < known.index.max())
    basis = pd.Series(np.where(inside, *FILLED), index=spread.index)
    means = (before.fillna(after) + after.fillna(before)) / 2
    return means, basis.mask(spread.index.isin(known.index))


def _vessel_counts(
    tows: pd.DataFrame, fleet: pd.DataFrame, index: pd.Index, periods: Periods
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By period and by year: the vessels that were observed, and those that fished."""
    observed, years = Vessels.of(tows), index // periods.per_year
    own = observed.by(tows["period"]).reindex(index)
    # A filled period gives back its neighbours.
    behind = pd.Series(fewest(own.ffill(), own.bfill()), index=index)
    fleet = fleet.reindex(index)
    yearly = observed.by(tows["period"] // periods.per_year).reindex(years.unique())
    by_year = {
        BEHIND: yearly.fillna(behind.groupby(years).max()),
        "vessels_fishing": fleet["year"].groupby(years).max(),
        "vessels_in_part": fleet["period"].replace(0, np.nan).groupby(years).min(),
    }
    return pd.DataFrame({BEHIND: behind, "vessels_fishing": fleet["period"]}), pd.DataFrame(by_year)


def _from_tows(tows: Tows, mixed: pd.Series, resamples: int, entropy: list[int]) -> Estimates:
    rows = {}
    proportions = tows.proportions.to_numpy()
    of_trip, of_tow = tows.catches[["trip_catch", "tow_catch"]].to_numpy().T
    by_period: dict[int, list[Trip]] = {}
    for (period, _), own in sorted(tows.catches.groupby(["period", "trip"]).indices.items()):
        trip = Trip(of_trip[own[0]], of_tow[own], proportions[own])
        by_period.setdefault(period, []).append(trip)
    for period, trips in by_period.items():
        sampled = np.concatenate([trip.tow_catches for trip in trips])
        observed = sum(trip.catch for trip in trips)
        fishery = mixed.get(period, np.inf)
        # A fishery that caught less than its observed trips is not wholly recorded.
        fishery = fishery if observed <= ROUNDING * fishery else np.inf
        # Each period has its own stream, so that a new year of samples changes no other.
        random = np.random.default_rng([*entropy, period])
        rows[period] = (
            period_proportion(trips),
            bootstrap_error(trips, fishery, resamples, random),
            tow_cv(trips, fishery),
            (len(trips), sampled.size, sampled.sum(), observed),
        )
    *parts, counts = (
        pd.DataFrame(list(part), index=list(rows)) for part in zip(*rows.values(), strict=True)
    )
    return Estimates(parts[0], parts[1], parts[2], counts.set_axis(COUNTS, axis=1))


def _note_sampling(
    counts: pd.DataFrame, mixed: pd.Series, periods: Periods, place: str, notes: Notes
) -> None:
    if len(alone := counts.index[counts["trips"] == 1]):
        notes.warn(
            f"{place}: one trip decides {periods.names(alone)}, so the error there is unknown."
        )
    fishery = mixed.reindex(counts.index, fill_value=0.0)
    if mixed.empty:
        notes.inform(f"{place}: with no mixed catch, no CV is corrected for a finite population.")
    elif len(beyond := counts.index[counts["observed_catch"] > ROUNDING * fishery]):
        notes.warn(
            f"{place}: observed trips caught more than the whole fishery in "
            f"{periods.names(beyond)}, so those CVs are not corrected for a finite population. "
            "Check catch_unit, and that the mixed catch is complete."
        )


def _check_filling(
    basis: pd.Series,
    mixed: pd.Series,
    vessels: pd.Series,
    extend: bool,
    periods: Periods,
    place: str,
    notes: Notes,
) -> None:
    caught = mixed[mixed > 0]
    for how in FILLED:
        catch = caught[basis[caught.index] == how]
        if how == "extended" and len(catch) and not extend:
            raise InputError(
                f"{place}: the catch of {periods.names(catch.index)} lies before the first or "
                "after the last known proportions.\nAdd data for it, or set extend_ends: true "
                "to use the nearest period's."
            )
        if len(catch):
            whose = from_vessels(vessels.reindex(catch.index).max(), "at least ")
            notes.warn(
                f"{place}: proportions are {how} for {periods.names(catch.index)}, with "
                f"{100 * catch.sum() / caught.sum():.3g} % of the mixed catch.{whose}"
            )


def _yearly(
    proportion: pd.Series,
    error: pd.Series,
    freedom: pd.Series,
    basis: pd.Series,
    mixed: pd.Series,
    periods: Periods,
) -> pd.DataFrame:
    """Periods' variances add, with Satterthwaite's degrees of freedom. Unknown stays unknown."""
    variance = ((error * mixed) ** 2).mask(mixed.reindex(error.index) == 0, 0.0)
    parts = {
        "mixed_catch": mixed,
        "catch": mixed * proportion,
        "filled_catch": mixed * proportion * basis.isin(FILLED),
        "variance": variance,
        "spread": (variance**2 / freedom).fillna(0.0),
    }
    table = pd.DataFrame(parts).loc[mixed.index]
    years = table.groupby(table.index // periods.per_year).sum(skipna=False)
    total = years["mixed_catch"]
    years["proportion"] = years["catch"] / total
    errors = uncertainty(
        years["proportion"],
        np.sqrt(years["variance"]) / total,
        years["variance"] ** 2 / years["spread"],
    )
    errors[["lower", "upper"]] = errors[["lower", "upper"]].mul(total, axis=0)
    return years.join(errors).reset_index(names="year")

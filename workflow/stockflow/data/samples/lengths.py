"""Length frequencies as measured, and weighted by catch or by area (Aanes and Volstad, 2015)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from stockflow.data.ages.keys import length_classes
from stockflow.data.samples.reading import read_samples
from stockflow.errors import listed
from stockflow.settings.samples import LengthFrequencies, Weighting
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import TableSet
from stockflow.tables.notes import Notes
from stockflow.tables.records import look_up, refuse_blanks, refuse_rows

Array = NDArray[np.float64]
PLACE = "length_frequencies"


def read_lengths(setting: LengthFrequencies, year: FishingYear, notes: Notes) -> pd.DataFrame:
    """Measured fish, with their `raising` to the catch and their `area_weight`, if known."""
    rows = read_samples(setting, ["length"], PLACE, year, notes)
    if "catch" in rows:
        samples = rows.groupby(["year", "sample"])
        for name in (name for name in ("catch", "sample_weight") if name in rows):
            refuse_blanks(rows, [name])
            problem = f'the sample "{{sample}}" has more than one {name} in {{year}}'
            cure = "Repeat the whole sample's value on each of its rows."
            refuse_rows(rows, samples[name].transform("nunique") > 1, problem, cure)
        measured = rows.get("sample_weight", samples["count"].transform("sum"))
        rows["raising"] = rows["catch"] / measured
    if setting.area_weights:
        refuse_blanks(rows, ["area"])
        weights = look_up(rows, "area", setting.area_weights, f"{PLACE}.area_weights")
        rows["area_weight"] = weights.astype(float)
        areas = rows.groupby("year")["area"].nunique()
        if len(partial := areas.index[areas < len(setting.area_weights)]):
            notes.inform(
                f"Some areas have no sample in {listed(partial, 30)}, so the frequencies "
                "weighted by area then stand for the others only."
            )
    return rows


def sum_by(values: Array, codes: ArrayLike, groups: int) -> Array:
    """Add the columns of `values` that share a code."""
    size = values.shape[1]
    members = sparse.csr_array((np.ones(size), (np.arange(size), codes)), shape=(size, groups))
    return np.ascontiguousarray(values @ members)


def weighted_counts(rows: pd.DataFrame, counts: Array, weighting: Weighting) -> Array:
    """The fish that each row stands for. A year's still add up to the fish that were measured.

    `counts` has a column for each row, and a line for each version of the data.
    """

    def shares(values: Array, *keys: str) -> tuple[Array, Array]:
        codes = rows.groupby(list(keys)).ngroup().to_numpy()
        totals = sum_by(values, codes, codes.max() + 1)[:, codes]
        return np.divide(values, totals, out=np.zeros_like(values), where=totals > 0), totals

    if weighting == "none":
        return counts
    if weighting == "catch":
        raised = counts * rows["raising"].to_numpy()
    else:
        raised = shares(counts, "year", "area")[0] * rows["area_weight"].to_numpy()
    return shares(raised, "year")[0] * shares(counts, "year")[1]


def frequency_tables(rows: pd.DataFrame, setting: LengthFrequencies) -> TableSet:
    """Each weighting's share of fish in each length class, and its mean length, by year."""
    counts = rows["count"].to_numpy(dtype=float)[None]
    rows = rows.assign(length_class=length_classes(rows["length"], setting.length_bin))
    fish = pd.concat(
        rows.assign(weighting=name, fish=weighted_counts(rows, counts, name)[0])
        for name in setting.weightings
    ).sort_values(["year", "length_class"], kind="stable")
    keys = ["year", "weighting"]
    frequencies = fish.groupby([*keys, "length_class"], as_index=False)["fish"].sum()
    frequencies["proportion"] = frequencies["fish"] / frequencies.groupby(keys)["fish"].transform(
        "sum"
    )
    years = fish.assign(total=fish["fish"] * fish["length"]).groupby(keys)
    means = pd.DataFrame(
        {
            "mean": years["total"].sum() / years["fish"].sum(),
            "fish": years["count"].sum(),
            "samples": years["sample"].nunique() if "sample" in rows else np.nan,
        }
    )
    return {
        "length_frequencies": frequencies.assign(length_bin=setting.length_bin),
        "mean_lengths": means.reset_index(),
    }

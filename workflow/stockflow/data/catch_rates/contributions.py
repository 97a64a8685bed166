"""What each covariate does to an index: its effect and influence (Bentley and others, 2012)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from stockflow.data.catch_rates.index import NORMAL_975
from stockflow.data.catch_rates.parts import Part
from stockflow.data.logbooks.reading import PRIVATE_COLUMNS
from stockflow.data.logbooks.vessels import BEHIND, PUBLIC_COLUMNS
from stockflow.errors import InputError, suggestion
from stockflow.regression.design import Vector
from stockflow.regression.fitting import FittedModel, Mask
from stockflow.settings.syntax import expression_columns
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.expressions import evaluate, holds_labels

MOST_LEVELS = 24
BINS_OF_A_NUMBER = 10
# Few enough that a bin seldom stands for one vessel, and no vessel is named.
BINS_OF_AN_EFFECT = 5


@dataclass(frozen=True)
class Contribution:
    """What all the terms in the same columns add to each record's predictor, about their mean."""

    name: str
    columns: frozenset[str]
    values: Vector
    coefficients: Mask | None = None
    """Which of the design's columns it is made of. None for offsets and random intercepts."""


def fixed_groups(model: FittedModel) -> dict[str, Mask]:
    """The design's columns, grouped by the table's columns that they use."""
    used = model.design.term_of
    return {
        " x ".join(sorted(columns)): np.array([own == columns for own in used])
        for columns in dict.fromkeys(used)
    }


def contributions(part: Part) -> list[Contribution]:
    """Of all that is not in the year: fixed terms, then random intercepts, then offsets."""
    model, found = part.model, []
    for name, mask in fixed_groups(model).items():
        columns = model.design.term_of[int(mask.argmax())]
        if columns and "year" not in columns and (mask & model.kept).any():
            own = np.zeros(mask.size)
            own[model.kept] = model.estimates.coefficients * mask[model.kept]
            values = model.design.matrix @ own
            found.append(Contribution(name, columns, values - values.mean(), mask))
    for group, values in zip(model.parts.groups, model.random_parts(), strict=True):
        name = f"{' x '.join(group)} (random)"
        found.append(Contribution(name, frozenset(group), values - values.mean()))
    for text in model.parts.offsets:
        values = evaluate(text, part.rows, part.place).to_numpy(dtype=float)
        columns = frozenset(expression_columns(text))
        found.append(Contribution(f"offset{text}", columns, values - values.mean()))
    return found


def influence(part: Part, values: Vector) -> pd.Series:
    """By year: what a contribution multiplies the plain catch rate by."""
    means = pd.Series(values).groupby(part.rows["year"].to_numpy()).mean().rename_axis("year")
    return pd.Series(part.scale.relative(part.model, means.to_numpy()), index=means.index)


def fishing_power(part: Part, also: list[str], place: str) -> pd.DataFrame | None:
    """The joint influence of the vessels and the named columns, with a mean of 1."""
    every = contributions(part)
    used = sorted({name for one in every for name in one.columns})
    for name in (name for name in also if name not in used):
        raise InputError(
            f'{place}.fishing_power: no term of the model uses "{name}".\n{suggestion(name, used)}'
        )
    chosen = [one.values for one in every if one.columns & {*PRIVATE_COLUMNS, *also}]
    if not chosen:
        return None
    power = influence(part, np.sum(chosen, axis=0))
    return (power / power.mean()).reset_index(name="value")


def contribution_tables(part: Part) -> TableSet:
    """Each contribution's effect by bin, its bins' shares of each year, and its influence."""
    effects, shares, influences = [], [], []
    for one in contributions(part):
        codes, bins = _bins(one, part)
        bins = bins.assign(**_effects(one, codes, part), term=one.name)
        bins[BEHIND] = bins["vessels_with_label"] = part.vessels.by(codes).to_numpy()
        is_level = bins["at"].isna() & ~bins["level"].str.startswith("rank ")
        effects.append(
            bins.assign(label_columns=np.where(is_level, min(one.columns, default=""), ""))
        )
        counts = pd.DataFrame({"year": part.rows["year"].to_numpy(), "bin": codes})
        by_year = counts.groupby("year")["bin"].value_counts(normalize=True, sort=False)
        share = by_year.reset_index(name="share").assign(term=one.name)
        behind = part.vessels.by(counts["year"], codes)
        shares.append(share.join(behind.rename(BEHIND), on=["year", "bin"]))
        influences.append(
            influence(part, one.values).reset_index(name="influence").assign(term=one.name)
        )
    names = ("catch_rate_effects", "catch_rate_distributions", "catch_rate_influence")
    tables = zip(names, (effects, shares, influences), strict=True)
    return {name: stack(parts).assign(part=part.name) for name, parts in tables if parts}


def _bins(one: Contribution, part: Part) -> tuple[np.ndarray, pd.DataFrame]:
    """A factor's levels, a number's deciles, or else the records ranked by the effect itself."""
    column = part.rows[min(one.columns)] if len(one.columns) == 1 else None
    if column is not None and not one.columns & part.private:
        design, is_random = part.model.design, one.name.endswith("(random)")
        is_factor = column.name in design.levels or is_random or holds_labels(column)
        # A column that only a condition tests shows no label, unless its labels are always public.
        crossed = {
            name for term in design.factors for name in design.specification.factor_columns(term)
        }
        is_named = is_random or column.name in crossed | PUBLIC_COLUMNS
        if is_factor and is_named and column.nunique() <= MOST_LEVELS:
            codes, levels = pd.factorize(column, sort=True)
            names = [level if isinstance(level, str) else f"{level:.10g}" for level in levels]
            return codes, pd.DataFrame({"bin": range(len(names)), "level": names, "at": np.nan})
        if not is_factor:
            numbers = column.to_numpy(dtype=float)
            codes = _quantile_codes(numbers, BINS_OF_A_NUMBER)
            middles = np.bincount(codes, numbers) / np.bincount(codes)
            names = [f"{middle:.3g}" for middle in middles]
            return codes, pd.DataFrame({"bin": range(len(names)), "level": names, "at": middles})
    codes = _quantile_codes(one.values, BINS_OF_AN_EFFECT)
    names = [f"rank {rank + 1}" for rank in range(codes.max() + 1)]
    return codes, pd.DataFrame({"bin": range(len(names)), "level": names, "at": np.nan})


def _quantile_codes(values: Vector, count: int) -> np.ndarray:
    distinct = pd.unique(values)
    edges = distinct if distinct.size <= count else np.quantile(values, np.arange(1, count) / count)
    return np.asarray(pd.factorize(np.searchsorted(np.sort(edges), values), sort=True)[0])


def _effects(one: Contribution, codes: np.ndarray, part: Part) -> dict[str, np.ndarray]:
    model, counts = part.model, np.bincount(codes)
    means, errors = np.bincount(codes, one.values) / counts, np.full(counts.size, np.nan)
    if one.coefficients is not None:
        averaging = sparse.csr_array((1 / counts[codes], (codes, np.arange(codes.size))))
        rows = (averaging @ model.design.matrix).toarray()
        rows = ((rows - counts @ rows / codes.size) * one.coefficients)[:, model.kept]
        errors = np.sqrt(np.abs(((model.estimates.covariance @ rows.T) * rows.T).sum(axis=0)))
    reach = {"effect": 0.0, "lower": -NORMAL_975 * errors, "upper": NORMAL_975 * errors}
    effects = {name: part.scale.relative(model, means + shift) for name, shift in reach.items()}
    return {**effects, "records": counts}

"""The result tables, as the report reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from stockflow.report.wording import words
from stockflow.settings.reference_points import DEPLETIONS, ReferencePoints
from stockflow.tables.results import read_table

MOST_COMPARED = 24
REFERENCE_POINTS = ("target", "msy", "limit")


def featured_scenario(scenarios: pd.DataFrame) -> int:
    """The position of the base case or, if that is not ok, of the first scenario that is."""
    return int(np.argmax(scenarios["status"] == "ok"))


@dataclass(frozen=True)
class Results:
    """An assessment's tables by name.

    `bases` holds the basis of each scenario's target, and `levels` its target and limit as set.
    `models` holds its spawning time and reference points, less what is left at its default.
    """

    tables: Mapping[str, pd.DataFrame]
    axes: Sequence[str]
    bases: Mapping[str, str]
    levels: Mapping[str, Any] = field(default_factory=dict)
    provenance: Mapping[str, Any] = field(default_factory=dict)
    models: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def read(
        cls,
        paths: Sequence[str],
        axes: Sequence[str],
        bases: Mapping[str, str],
        levels: Mapping[str, Any] | None = None,
    ) -> Self:
        """From the published files."""
        named = {Path(path).stem: path for path in paths}
        return cls(
            {name: read_table(path, name == "scenarios") for name, path in named.items()},
            axes,
            bases,
            levels or {},
        )

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A table, which is empty if the assessment has none of that name."""
        return self.tables.get(name, pd.DataFrame())

    @cached_property
    def featured(self) -> str:
        """The scenario that is shown in detail."""
        return str(self["scenarios"]["scenario"].iloc[featured_scenario(self["scenarios"])])

    @cached_property
    def sound(self) -> pd.DataFrame:
        """The scenarios whose status is ok. No others enter a summary of the grid."""
        table = self["scenarios"]
        return table[table["status"] == "ok"] if len(table) else table

    @cached_property
    def compared(self) -> dict[str, str]:
        """Labels of sound scenarios to set side by side: all, or those one change from the base."""
        if len(self.sound) <= MOST_COMPARED:
            return {name: words(name) for name in self.sound.get("scenario", [])}
        base = self["scenarios"].iloc[0]
        labels: dict[str, str] = {}
        for _, row in self.sound.iterrows():
            changes = [f"{axis}: {row[axis]}" for axis in self.axes if row[axis] != base[axis]]
            if len(changes) <= 1 and len(labels) < MOST_COMPARED:
                labels[row["scenario"]] = words(changes[0]) if changes else "base case"
        return labels

    def of_featured(self, name: str) -> pd.DataFrame:
        """The featured scenario's rows of a table."""
        table = self[name]
        return table[table["scenario"] == self.featured] if len(table) else table

    @cached_property
    def pools(self) -> dict[str, list[str]]:
        """The scenarios of each pool that has any left."""
        if (table := self["pool_weights"]).empty:
            return {}
        kept = table[table["weight"] > 0].groupby("pool", sort=False)["scenario"]
        return {str(pool): list(names) for pool, names in kept}

    @cached_property
    def undetermined(self) -> list[str]:
        """The sound scenarios whose data do not determine stock size."""
        if (table := self["pool_weights"]).empty:
            return []
        return list(table["scenario"][table["size_undetermined"] & table["last_year"].notna()])

    def of_pool(self, name: str, pool: str) -> pd.DataFrame:
        """A whole pool's rows of a table, without those of its single scenarios."""
        if (table := self[name]).empty:
            return table
        return table[(table["pool"] == pool) & (table.get("scenario", "") == "")]

    def in_pool(self, pool: str) -> str:
        """Words that name a pool in a caption, where there are several."""
        return f" for {words(pool)}" if self["pool_weights"]["pool"].nunique() > 1 else ""

    def pool_title(self, pool: str) -> str:
        """The same, to stand alone."""
        if len(self["pool_weights"]) == 1:
            return "The stock"
        return f"Pooled{self.in_pool(pool)}"

    def reference_settings(self, scenario: str) -> ReferencePoints:
        """What a scenario's reference points take."""
        return ReferencePoints(**self.models.get(scenario, {}).get("reference_points", {}))

    def spawning_time(self, scenario: str) -> float:
        """The share of the year that has passed when spawning biomass is counted."""
        return float(self.models.get(scenario, {}).get("spawning_time", 0))

    def quantity(self, name: str) -> pd.DataFrame:
        """One quantity, indexed by scenario."""
        table = self["quantities"]
        return table[table["quantity"] == name].set_index("scenario")

    def featured_value(self, name: str, column: str = "median") -> float:
        """One number of the featured scenario."""
        return float(self.quantity(name)[column][self.featured])

    def trajectory(self, name: str, column: str) -> pd.DataFrame:
        """One quantity with a row a year and a column a scenario."""
        table = self["trajectories"]
        return table[table["quantity"] == name].pivot(
            index="year", columns="scenario", values=column
        )

    @property
    def target_depletion(self) -> str:
        """The name of the depletion on the basis of the featured scenario's target."""
        return DEPLETIONS[self.bases[self.featured]]

    @property
    def reference_depletions(self) -> dict[str, float]:
        """The featured scenario's target, MSY and limit, on the scale of `target_depletion`."""
        return self.depletions_of(self.featured)

    def depletions_of(self, scenario: str) -> dict[str, float]:
        """Those of any scenario. A level on that basis is as set, even if no rate reaches it."""
        name, basis = self.target_depletion, self.bases[self.featured]
        found = {
            x: float(self.quantity(f"{name}_{x}")["median"][scenario]) for x in REFERENCE_POINTS
        }
        levels = self.levels.get(scenario, {}).items()
        return found | {point: own["depletion"] for point, own in levels if own["basis"] == basis}

    @property
    def reference_rates(self) -> dict[str, float]:
        """The harvest rates that hold the featured scenario at each of them."""
        return {point: self.featured_value(f"harvest_rate_{point}") for point in REFERENCE_POINTS}

    @property
    def last_year(self) -> int:
        """The featured scenario's last year of catch."""
        return int(self.of_featured("removals")["year"].max())

"""The grooming table: what each step dropped or changed."""

from dataclasses import dataclass, field

import pandas as pd

from stockflow.data.logbooks.vessels import (
    BEHIND,
    from_vessels,
    vessel_column,
    vessel_count,
    without_names,
)
from stockflow.tables.notes import Notes
from stockflow.tables.units import TONNES_PER_UNIT

ALL_USES = "all uses"
CATCH_COLUMNS = ("catch", "unspecified_catch", "other_catch")
COLUMNS = (
    "logbook",
    "purpose",
    "step",
    "records_dropped",
    "records_changed",
    "catch_dropped",
    "catch_changed",
    "records_left",
    "catch_left",
    "records_merged",
    "records_unweighed",
    BEHIND,
    "vessels_left",
)


def count_unweighed(records: pd.DataFrame) -> int:
    """The rows that have fish or cartons and no weight, and so add nothing to the tonnes."""
    counted = records.filter(["number", "cartons"])
    if counted.empty:
        return 0
    weighed = (records.filter(CATCH_COLUMNS) > 0).any(axis=1)
    return int(((counted > 0).any(axis=1) & ~weighed).sum())


@dataclass
class Ledger:
    """Counts of records, and tonnes of every species, for one use of a logbook."""

    logbook: str
    purpose: str
    unit: str
    rows: list[tuple[object, ...]] = field(default_factory=list)
    names_vessels: bool = False
    """Whether the records gain a column of vessels, if only from a later link or join."""

    @property
    def setting(self) -> str:
        """Where the logbook's settings are, for messages."""
        return f"logbooks.{self.logbook}"

    def tonnes(self, records: pd.DataFrame) -> float:
        """All the catch in some records."""
        total = sum(records[name].sum() for name in CATCH_COLUMNS if name in records)
        return float(total) * TONNES_PER_UNIT[self.unit]

    def vessels(self, records: pd.DataFrame) -> float:
        """Those with a catch in some records. Until they are known, there may be just one."""
        caught = records[(records.filter(CATCH_COLUMNS) > 0).any(axis=1)]
        if self.names_vessels and vessel_column(records) is None:
            return min(len(caught), 1)
        return vessel_count(caught)

    def amount(self, records: pd.DataFrame) -> str:
        """Their catch in brackets, for a warning. Until rows are filled, tonnes are only a part."""
        tonnes = self.tonnes(records)
        unweighed = count_unweighed(records)
        parts = [f"{tonnes:.3g} t"] if tonnes else []
        if unweighed:
            parts.append(f"the unweighed fish or cartons of {unweighed}")
        return f" ({', and '.join(parts)})" if parts else ""

    def whose(self, records: pd.DataFrame) -> str:
        """What must end a warning that gives their amount."""
        return from_vessels(self.vessels(records))

    def drop(self, step: str, records: pd.DataFrame, unwanted: pd.Series) -> pd.DataFrame:
        """The records without the unwanted ones."""
        kept = records[~unwanted] if unwanted.any() else records.copy(deep=False)
        dropped = self.tonnes(records[unwanted])
        self._add(step, (int(unwanted.sum()), 0, dropped, 0.0), kept, 0, records[unwanted])
        return kept

    def drop_harvest(
        self, step: str, records: pd.DataFrame, unwanted: pd.Series, notes: Notes
    ) -> pd.DataFrame:
        """The same, with a warning, where the unwanted records are lost to the harvest too."""
        if unwanted.any():
            amount, whose = self.amount(records[unwanted]), self.whose(records[unwanted])
            notes.warn(
                f"{unwanted.sum()} records with {step}{amount} are not in the harvest.{whose}"
            )
        return self.drop(step, records, unwanted)

    def supersede(self, step: str, earlier: pd.DataFrame, revised: int, left: pd.DataFrame) -> None:
        """Count the rows that gave way to later copies, of which `revised` have other values."""
        self._add(step, (len(earlier), revised, self.tonnes(earlier), 0.0), left, 0, earlier)

    def change(
        self,
        step: str,
        left: pd.DataFrame,
        records: int = 0,
        tonnes: float = 0.0,
        merged: int = 0,
        among: pd.Series | None = None,
    ) -> None:
        """Count a step that dropped nothing. It left `merged` fewer records.

        It added `tonnes` to the records that `among` marks.
        """
        touched = left.iloc[:0] if among is None else left[among]
        self._add(step, (0, records, 0.0, tonnes), left, merged, touched)

    def table(self) -> pd.DataFrame:
        """A row a step."""
        return pd.DataFrame(self.rows, columns=list(COLUMNS))

    def _add(
        self,
        step: str,
        counts: tuple[float, ...],
        left: pd.DataFrame,
        merged: int,
        touched: pd.DataFrame,
    ) -> None:
        remaining, unweighed = (len(left), self.tonnes(left)), count_unweighed(left)
        about = (self.logbook, self.purpose, without_names(step))
        vessels = (self.vessels(touched), vessel_count(left))
        self.rows.append((*about, *counts, *remaining, merged, unweighed, *vessels))

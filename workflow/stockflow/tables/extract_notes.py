"""What users are told of overlapping extracts. Reports are public: counts and places only."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stockflow.errors import listed
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import counts_by_year, places


@dataclass(frozen=True)
class ExtractNotes:
    """Notes on the files of one setting. Pairs go from an earlier row's label to a later one's."""

    records: pd.DataFrame
    years: pd.Series
    setting: str
    is_stated: bool
    """Whether the settings say that the files overlap."""
    notes: Notes

    def repeated(self, pairs: pd.Series) -> None:
        """Rows that agree in every column that is read."""
        if pairs.empty:
            return
        text = f"{self._later(pairs)} repeats {self._earlier(pairs.index)}, which count once."
        unlike = 0
        if not self.is_stated and "fingerprint" in self.records:
            whole = self.records["fingerprint"]
            unlike = int((~whole[pairs.index].isin(whole[pairs])).sum())
        if unlike:
            self.notes.warn(
                f"{text} {unlike} of them differ in spelling, or in a column that is not read. "
                f"{self._choice}"
            )
        else:
            self.notes.inform(text + self._doubt)

    def revised(self, pairs: pd.Series) -> None:
        """Rows that a later file gives other values."""
        if pairs.empty:
            return
        self.notes.warn(
            f"{self._later(pairs)} revises {self._earlier(pairs.index)}. Its values are used, "
            f"since it is listed later. See {places(self.records.loc[pairs])}.{self._doubt}"
        )
        file, times = self.records["source_file"], self.records.get("date", self.years)
        if times[file.isin(file[pairs])].max() < times[file.isin(file[pairs.index])].max():
            self.notes.warn(
                f"{self._later(pairs)} ends before a file that it revises. If it is the older "
                "extract, list it first: a pattern lists files in the order of their names."
            )

    def doubtful(self, pairs: pd.Series) -> None:
        """Rows that are alike, in files that do not seem to overlap."""
        if len(pairs):
            self.notes.warn(
                f"{self._later(pairs)} has rows like {self._earlier(pairs.index)}, yet does not "
                f"seem to overlap. Both are kept. See {places(self.records.loc[pairs])}. "
                f"{self._choice}"
            )

    def lacking(self, pairs: pd.Series, rows: pd.Index) -> None:
        """Earlier rows that are absent from a file which repeats the rest of their time."""
        if len(rows):
            self.notes.warn(
                f"{self._later(pairs)} covers the time of {self._earlier(rows)}, and lacks them. "
                f"They are kept. See {places(self.records.loc[rows])}. If they were withdrawn or "
                f"corrected, remove them, or say under {self.setting}.identified_by what names a "
                "record."
            )

    @property
    def _choice(self) -> str:
        return f"Set {self.setting}.extracts to overlapping or separate."

    @property
    def _doubt(self) -> str:
        advice = f" If they are other records, set {self.setting}.extracts to separate."
        return "" if self.is_stated else advice

    def _later(self, pairs: pd.Series) -> str:
        return f"{self.setting}: {Path(self.records['source_file'][pairs.iloc[0]]).name}"

    def _earlier(self, rows: pd.Index) -> str:
        files = listed(Path(file).name for file in self.records["source_file"][rows].unique())
        records = "record" if len(rows) == 1 else "records"
        return f"{len(rows)} {records} of {files}{counts_by_year(self.years[rows])}"

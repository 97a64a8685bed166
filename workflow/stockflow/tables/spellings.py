"""Labels that are probably one, typed or saved in two ways."""

from collections.abc import Iterable

import pandas as pd

from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import places


def settle_spellings(
    records: pd.DataFrame, names: Iterable[str], setting: str, notes: Notes
) -> pd.DataFrame:
    """The records with the codes 2 and 2.0 as one. Notes give no label, since it may be a name."""
    for name in (name for name in names if name in records):
        labels = records[name].dropna().drop_duplicates()
        _warn_of_punctuation(records, labels, setting, notes)
        pointed = labels[labels.str.fullmatch(r"\d+[.,]\d+")]
        twice = pointed[pointed.str[:-2].isin(labels)] if len(pointed) else pointed
        # Among codes such as 2.1 and 2.2, the code 2.0 need not be 2.
        if len(twice) and pointed.str.fullmatch(r"\d+[.,]0").all():
            column = records[name]
            records = records.assign(**{name: column.mask(column.isin(twice), column.str[:-2])})
            notes.inform(
                f"{setting}: {len(twice)} codes of {name} appear with and without a decimal "
                "point, as 2 and 2.0 do, and are taken as the same."
            )
    return records


def _warn_of_punctuation(
    records: pd.DataFrame, labels: pd.Series, setting: str, notes: Notes
) -> None:
    """A stray full stop would move a row to a series or a level of its own."""
    bare = labels.str.rstrip(".,;: ").str.replace(r"([^-_ ])[-_ ]+([^-_ ])", r"\1 \2", regex=True)
    if (alike := bare.duplicated(keep=False)).any():
        column = records[labels.name]
        rarest = column[column.isin(labels[bare == bare[alike].iloc[0]])].value_counts().idxmin()
        notes.warn(
            f"{setting}: {alike.sum()} labels of {labels.name} differ only in punctuation, and "
            "count as different. If they are the same, spell them alike. "
            f"See {places(records[column == rarest])}."
        )

"""Reading a result table back."""

from pathlib import Path

import pandas as pd

from stockflow.settings.scenarios import SCENARIO_COLUMNS

# Users name these, so that "0.40" and "NA" must stay text.
TEXT_COLUMNS = {
    *("scenario", "status", "warnings", "subject", "text"),
    *("series", "logbook", "purpose", "step", "by", "part", "sex"),
    *("split", "species", "gear", "term", "level", "area"),
    *("index", "composition", "selectivity", "fleet", "future"),
    *("refit", "parameter", "component", "kind"),
    *("basis", "indicator"),
    *("pool", "left_out", "source", "axis", "option", "outcome", "warning", "rule_in_words"),
    *("setting", "file", "old_value", "new_value", "old_sha256", "new_sha256"),
    *("label", "base_case", "version", "source_digest", "git_commit"),
}


def read_table(path: str | Path, labels: bool = False) -> pd.DataFrame:
    """A result table. With `labels`, as for scenarios.csv, unknown columns are text too."""
    header = pd.read_csv(path, nrows=0).columns
    text = [
        name for name in header if name in TEXT_COLUMNS or (labels and name not in SCENARIO_COLUMNS)
    ]
    table = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""])
    for name in text:
        table[name] = table[name].fillna("").str.replace(r"^'(?=[=+\-@])", "", regex=True)
    return table

"""Records that are harvest, but say nothing sound about catch rates."""

import pandas as pd

from stockflow.logbooks.ledger import Ledger
from stockflow.settings.logbooks import Logbook

# Grooming writes here the rule that keeps a record out of catch rates, or leaves it blank.
EXCLUDED_BY = "excluded_by"


def for_catch_rates(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    """The groomed records that the logbook's rules allow in catch rates. The rest are counted."""
    if EXCLUDED_BY not in records:
        return records
    for step in records[EXCLUDED_BY].dropna().unique():
        records = ledger.drop(step, records, records[EXCLUDED_BY] == step)
    return records

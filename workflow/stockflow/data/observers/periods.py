"""Months, quarters or years, numbered in a row so that gaps can be found."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from stockflow.data.logbooks.covariates import fishing_years
from stockflow.errors import listed
from stockflow.settings.sources import FishingYear

MONTHS = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True)
class Periods:
    """Equal parts of the fishing year."""

    kind: str
    fishing_year: FishingYear

    @property
    def per_year(self) -> int:
        """How many make a year."""
        return 12 // MONTHS[self.kind]

    def of_months(self, year: pd.Series, month: pd.Series | int) -> pd.Series:
        """The period of each fishing year and calendar month."""
        within = (month - self.fishing_year.first_month) % 12 // MONTHS[self.kind]
        return (year * self.per_year + within).astype(int).rename("period")

    def of_dates(self, dates: pd.Series) -> pd.Series:
        """The period of each date."""
        return self.of_months(fishing_years(dates, self.fishing_year), dates.dt.month)

    def describe(self, periods: pd.Index) -> pd.DataFrame:
        """The fishing year, the period's number in it, and the calendar month that begins it."""
        year, within = divmod(periods.to_numpy(), self.per_year)
        month = (self.fishing_year.first_month - 1 + within * MONTHS[self.kind]) % 12 + 1
        columns = {"period": self.kind, "year": year, "number": within + 1, "first_month": month}
        return pd.DataFrame(columns, index=periods)

    def names(self, periods: Iterable[int]) -> str:
        """Periods as a message lists them."""
        rows = self.describe(pd.Index(list(periods), dtype=int)).to_dict("records")
        forms = {"month": "{year} month {first_month}", "quarter": "{year} quarter {number}"}
        return listed(forms.get(self.kind, "{year}").format(**row) for row in rows)

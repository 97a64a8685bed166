"""The catch curve that both models share.

In year k an age a below r, the first fully recruited, has a free share. From r on, shares are in
proportion to exp(c[k - a + r]), where c[q] belongs to the cohort that reaches age r in year q.
Survival is S[q] = exp(c[q] - c[q + 1]): a cohort's abundance over that of the next younger.

Every array's first axis runs over versions of the data, such as bootstrap samples.
"""

import numpy as np
from numpy.typing import NDArray

from stockflow.data.samples.lengths import Array

Integers = NDArray[np.intp]
# This much of a fish at every age and year keeps the logarithm of an empty cohort finite.
TRACE = 1e-4


class CatchCurve:
    """Shares of years and ages, from `size` effects: the cohorts', and then the young ages'."""

    def __init__(self, years: Integers, ages: Integers, first_recruited_age: int) -> None:
        self.years, self.ages = years, ages
        self.young = int((ages < first_recruited_age).sum())
        self.cohort_at = years[:, None] - (ages[self.young :] - first_recruited_age)
        self.cohorts = np.unique(self.cohort_at)
        free = self.cohorts.size + np.arange(years.size * self.young)
        self.effect_at = np.hstack(
            [free.reshape(years.size, self.young), np.searchsorted(self.cohorts, self.cohort_at)]
        )
        self.size = self.cohorts.size + free.size
        self._members = np.eye(self.size)[self.effect_at.ravel()]

    def shares(self, effects: Array) -> Array:
        """Each year's proportions at age."""
        sizes = np.exp(effects).take(self.effect_at, axis=1)
        return sizes / over_ages(sizes)

    def totals(self, numbers: Array) -> Array:
        """Numbers by year and age, added over the cells of each effect."""
        return numbers.reshape(len(numbers), -1) @ self._members

    def refit(self, effects: Array, numbers: Array) -> Array:
        """A step of proportional fitting towards the effects that best explain these numbers."""
        count = self.cohorts.size
        at, recruited = self.effect_at[:, self.young :], over_ages(numbers[..., self.young :])
        sizes = np.exp(effects[:, :count]).take(at, axis=1)
        fitted = numbers.copy()
        fitted[..., self.young :] = sizes * (recruited / over_ages(sizes))
        cohorts = effects[:, :count] + np.log(self.totals(numbers) / self.totals(fitted))[:, :count]
        level = over_ages(np.exp(cohorts).take(at, axis=1)) / recruited
        young = np.log(numbers[..., : self.young] * level)
        return np.hstack([cohorts, young.reshape(len(effects), -1)])

    def survival(self, effects: Array, years: Integers) -> Array:
        """S in each year, and NaN where no sampled year holds both cohorts."""
        older = np.searchsorted(self.cohorts, years).clip(max=self.cohorts.size - 2)
        together = np.isin(years, self.cohort_at[:, 1:])
        return np.where(together, np.exp(effects[:, older] - effects[:, older + 1]), np.nan)

    def shared_numbers(self, numbers: Array, years: Integers) -> tuple[Array, Array]:
        """One version's fish in each cohort and in the next younger, in years that hold both."""
        is_older = self.cohort_at[:, 1:] == years[:, None, None]
        recruited = numbers[:, self.young :]
        older, younger = is_older * recruited[:, 1:], is_older * recruited[:, :-1]
        return older.sum(axis=(1, 2)), younger.sum(axis=(1, 2))


def over_ages(values: Array) -> Array:
    """Sums over the last axis, which stays. On a short axis a product is faster than `sum`."""
    return (values.reshape(-1, values.shape[-1]) @ np.ones(values.shape[-1])).reshape(
        *values.shape[:-1], 1
    )

"""Measuring and ageing fish from a known catch."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockflow.simulate.population import Array


def measure_fish(
    catch_at_age: Array,
    lengths: Mapping[str, Array],
    fish: int,
    random: np.random.Generator,
    length_cv: float = 0.07,
    patchiness: float = 150.0,
) -> pd.DataFrame:
    """Sex, true age (counted from 0) and length of fish, from each sex's mean length at age.

    Fish school by size, so a sample tells no more than `patchiness` fish taken at random would.
    """
    shares = random.dirichlet(patchiness * catch_at_age / catch_at_age.sum() + 1e-9)
    age = random.choice(shares.size, fish, p=shares)
    sex = random.integers(len(lengths), size=fish)
    mean = np.array(list(lengths.values()))[sex, age]
    length = np.maximum(mean * random.normal(1, length_cv, fish), 1)
    return pd.DataFrame({"sex": np.array(list(lengths))[sex], "age": age, "length": length})


def choose_for_ageing(lengths: pd.Series, most: int, random: np.random.Generator) -> pd.Series:
    """Which fish give an otolith: up to `most` from each whole-number length."""
    shuffled = lengths.sample(frac=1, random_state=random)
    return (shuffled.groupby(shuffled // 1).cumcount() < most).reindex(lengths.index)

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def shots():
    """Unbalanced records with a response for each family."""
    random, size = np.random.default_rng(1), 600
    table = pd.DataFrame(
        {
            "year": random.integers(2000, 2004, size),
            "gear": random.choice(["line", "net"], size, p=[0.7, 0.3]),
            "boat": random.binomial(19, 0.5, size),
            "port": random.integers(6, size=size),
            "depth": random.uniform(0.5, 3, size),
            "hours": random.uniform(1, 8, size),
            "days": random.integers(5, 30, size).astype(float),
        }
    )
    effect = 0.2 * (table["year"] - 2001) + 0.4 * (table["gear"] == "net") - 0.3 * table["depth"]
    effect += random.normal(0, 0.5, 20)[table["boat"]] + random.normal(0, 0.4, 6)[table["port"]]
    return table.assign(
        size=effect + random.normal(0, 0.7, size),
        count=random.poisson(table["hours"] * np.exp(effect)),
        share=random.binomial(table["days"].astype(int), 1 / (1 + np.exp(-effect))) / table["days"],
    )

"""Turning true catches into what an agency's database holds, dirt included."""

import numpy as np
import pandas as pd


def simulate_wind(
    dates: pd.DatetimeIndex, regions: list[str], random: np.random.Generator
) -> pd.DataFrame:
    """Daily wind (km/h) from the east and from the north, around a south-easterly trade."""
    wind = pd.MultiIndex.from_product([dates, regions], names=["date", "region"]).to_frame(
        index=False
    )
    weather = np.repeat(random.normal(0, 8, (dates.size, 2)), len(regions), axis=0)
    components = np.array([9, -7]) + weather + random.normal(0, 5, weather.shape)
    speed = np.hypot(*components.T).round()
    direction = (np.degrees(np.arctan2(*components.T)) / 10).round() * 10 % 360
    bearing = np.radians(direction)
    return wind.assign(
        speed=speed,
        direction=direction,
        east=speed * np.sin(bearing),
        north=speed * np.cos(bearing),
    )


def hide_species(
    catches: pd.DataFrame, tonnes: pd.Series, random: np.random.Generator
) -> pd.Series:
    """Which catches are written down as unspecified: at random, up to each year's tonnes."""
    shuffled = catches.sample(frac=1, random_state=random)
    midpoint = shuffled.groupby("year")["catch"].cumsum() - shuffled["catch"] / 2
    return (midpoint < 1000 * shuffled["year"].map(tonnes)).reindex(catches.index)


def scaled_to(catches: pd.DataFrame, tonnes: pd.Series) -> pd.Series:
    """The catches, stretched in each year to sum to its tonnes."""
    totals = catches.groupby("year")["catch"].transform("sum")
    return catches["catch"] * 1000 * catches["year"].map(tonnes) / totals


def as_reported(
    catches: pd.DataFrame, forms: dict[str, tuple[float, float]], random: np.random.Generator
) -> pd.DataFrame:
    """Rows as fishers and clerks leave them. `forms` gives each form's share and conversion factor.

    Some days are split over two grids, some rows are entered twice, and some lack hours or weight.
    Once converted and cleared of repeats, the weights still sum to the true catch.
    """
    rows = catches.assign(grid=random.integers(1, 9, len(catches)))
    split = rows.sample(frac=0.05, random_state=random)
    second = split.assign(catch=split["catch"] * random.uniform(0.2, 0.5, len(split)), grid=9)
    rows.loc[split.index, "catch"] -= second["catch"]
    rows = pd.concat([rows, second], ignore_index=True)

    shares, factors = np.array(list(forms.values())).T
    chosen = random.choice(len(forms), len(rows), p=shares)
    rows["form"] = np.array(list(forms))[chosen]
    rows["weight"] = (rows["catch"] / factors[chosen]).round(2).clip(lower=0.01)
    luck = random.random(len(rows))
    hours = np.ceil(random.gamma(6, 1, len(rows)))
    rows["hours"] = np.select([luck < 0.002, luck < 0.3], [0, np.nan], hours)
    rows["method"] = rows["method"].mask(
        random.random(len(rows)) < 0.03, rows["method"].str.upper()
    )
    unweighed = rows.sample(frac=0.002, random_state=random).assign(weight=np.nan)
    repeated = rows.sample(frac=0.01, random_state=random)
    return pd.concat([rows, unweighed, repeated]).sort_values(["date", "fisher"], kind="stable")

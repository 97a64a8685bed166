"""Names and numbers as a reader sees them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real

SIGNIFICANT_DIGITS = 3
QUANTITY_LABELS = {
    "ssb0": "Unfished spawning biomass (t)",
    "ssb": "Spawning biomass (t)",
    "depletion": "Spawning biomass / unfished",
    "exploitable_biomass": "Exploitable biomass (t)",
    "exploitable_depletion": "Exploitable biomass / unfished",
    "recruitment": "Recruits (numbers)",
    "recruitment_ratio": "Recruits / unfished",
    "spawning_potential_ratio": "Spawning per recruit / unfished",
    "harvest_rate": "Harvest rate",
    "fishing_mortality": "Fishing mortality (per year)",
    "recent_fishing_mortality_max": "Highest F of 5 years (per year)",
    "msy": "MSY (t)",
    "target_yield": "Yield at the target (t)",
    "biomass_over_msy": "Biomass / biomass at MSY",
    "harvest_rate_over_msy": "Harvest rate / rate at MSY",
    "log_msy": "Log of MSY",
    "yield": "Yield (t)",
    "yield_per_recruit": "Yield per recruit (kg)",
    "spawning_output": "Spawning output",
    "mean_fishing_mortality": "Mean F (per year)",
    "total_biomass": "Total biomass (t)",
    "summary_biomass": "Summary biomass (t)",
    "dynamic_unfished_ssb": "Dynamic unfished spawning biomass (t)",
    "dynamic_depletion": "Spawning biomass / dynamic unfished",
    "r0": "Unfished recruits, r0",
}


def words(name: object) -> str:
    """A name from the settings or the tables, with spaces."""
    return str(name).replace("_", " ").replace("+", " + ")


def label(name: str) -> str:
    """A quantity or a column, with its unit if it is one of ours."""
    text = words(name)
    return QUANTITY_LABELS.get(name, text if text[1:2] == " " else text[:1].upper() + text[1:])


def measure_label(measures: str) -> str:
    """What a fitted series measures: a catch with its unit, or else an index."""
    return label(measures) if measures.startswith("catch") else f"Index of {measures}"


def number(value: float) -> str:
    """Three significant digits, and blank where there is no value."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "infinite"
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{SIGNIFICANT_DIGITS}g}"
    decimals = SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def interval(row: Mapping[str, float]) -> str:
    """A median, and its 95 % interval unless that is no wider."""
    median, lower, upper = (number(row[key]) for key in ("median", "lower", "upper"))
    return median if lower == upper else f"{median} ({lower} to {upper})"


def percent(share: float) -> str:
    """A whole percentage, which is 0 or 100 only if the share is."""
    if 1e-9 < share <= 0.005:
        return "<1 %"
    return ">99 %" if 0.995 <= share < 1 - 1e-9 else f"{100 * share:.0f} %"


def cell(value: object, decimals: int | None = None) -> str:
    """Counts in full, other numbers rounded, and text as it is."""
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return str(value)
    exact = decimals is not None and math.isfinite(value)
    return f"{float(value):,.{decimals}f}" if exact else number(float(value))


def joined(items: Iterable[object], last: str = "and") -> str:
    """As in a, b and c."""
    *most, final = [*map(str, items)] or [""]
    return f"{', '.join(most)} {last} {final}" if most else final


def span_of_years(first: object, last: object) -> str:
    """As in 2008 to 2010, or 2010."""
    return str(first) if first == last else f"{first} to {last}"


def span_of_ages(first: int, last: int | None = None) -> str:
    """As in age 2, ages 2 to 4, or ages 2 and older."""
    if last is None:
        return f"ages {first} and older"
    return f"age {first}" if first == last else f"ages {first} to {last}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in 1 fleet, or 2 fleets."""
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"

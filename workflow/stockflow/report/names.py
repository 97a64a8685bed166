"""Plain words for the names that models give to their parameters and terms."""

import re

from stockflow.report.wording import label, words

PARAMETERS = {
    "natural_mortality": "Natural mortality (per year)",
    "initial_fishing_mortality": "Initial fishing mortality (per year)",
    "recruitment_sd": "Standard deviation of log recruitment",
    "recruitment_autocorrelation": "Autocorrelation of log recruitment",
    "natural_mortality_multiplier": "Multiplier of natural mortality",
    "negative_log_likelihood": "Negative log-likelihood",
}
# Each is followed by the name of a curve, a fleet or a series.
# Where one begins another, the longer comes first.
BEGINNINGS = {
    "age_50": "Age at 50 % selection (years)",
    "length_50": "Length at 50 % selection (cm)",
    "width": "From 50 % to 95 % selection",
    "kink_age": "Age at full selection (years)",
    "decline_age_50": "Age at 50 % on the fall (years)",
    "decline_length_50": "Length at 50 % on the fall (cm)",
    "decline_width": "From 50 % to 5 % on the fall",
    "decline_sd": "Width of the fall (sd)",
    "decline": "Fall in selectivity (per year of age)",
    "peak_age": "Age at full selection (years)",
    "peak_length": "Length at full selection (cm)",
    "plateau": "Width of the plateau",
    "rise_sd": "Width of the rise (sd)",
    "initial": "Selectivity before the rise",
    "final": "Selectivity after the fall",
    "catch_multiplier": "True catch / its series",
    "extra_sd": "Added standard deviation of error",
    "power": "Power of the index",
    "q": "Catchability",
    "sigma": "Standard deviation of error",
    "theta": "Dirichlet-multinomial weight",
}
# The parts of a parameter's change through time, which follow its name.
ENDINGS = {
    r"_from_(\d{4})": "from {}",
    "_effect": "effect of its covariate",
    "_sd": "sd of its deviations",
    "_correlation": "correlation of its deviations",
    r"_innovation_(\d{4})": "innovation of {}",
}
TERMS = {
    r"\bcos_(\d+)\b": r"\1-month cosine",
    r"\bsin_(\d+)\b": r"\1-month sine",
    r"\bmoon_advanced\b": "moon a week later",
    r"\bI\((\w+)\^2\)": r"\1 squared",
    r"\bI\((\w+)\^3\)": r"\1 cubed",
    r"\bI\((\w+)\)": r"\1",
    r"\bpoly\((\w+), *(\d+)\)": r"\1 (degree \2)",
    r"^offset\(log\((\w+)\)\)$": r"\1 (offset)",
}
SEXES = {"f": "Females", "female": "Females", "m": "Males", "male": "Males", "all": "All fish"}


def parameter(name: str, between: str = ": ") -> str:
    """A parameter or a quantity, and after `between` the curve or series that it belongs to."""
    if name in PARAMETERS:
        return PARAMETERS[name]
    if found := re.fullmatch(r"initial_innovation_at_age_(\d+)", name):
        return f"Innovation of the first year's age {found[1]}"
    for ending, part in ENDINGS.items():
        if found := re.search(f"{ending}$", name):
            whole = parameter(name[: found.start()], between)
            after = ", " if between in whole else between
            return whole + after + part.format(*found.groups())
    if found := re.fullmatch(r"selectivity_at_([\d.]+)_(.+)", name):
        return f"Level of selectivity at {found[1]}{between}{words(found[2])}"
    for beginning, text in BEGINNINGS.items():
        if name.startswith(f"{beginning}_"):
            return text + between + words(name.removeprefix(f"{beginning}_"))
    return label(name)


def term(name: object) -> str:
    """A term of a catch-rate formula."""
    text = str(name)
    for pattern, plain in TERMS.items():
        text = re.sub(pattern, plain, text)
    return text.replace("_", " ")


def sex(name: object) -> str:
    """A label of sex from the user's samples."""
    return SEXES.get(str(name).lower(), f"Sex: {name}")


def p_value(value: float) -> str:
    """Three decimals, since a model's assumptions do not hold far into the tail."""
    return "under 0.001" if value < 0.001 else f"{value:.3f}"

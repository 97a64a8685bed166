"""Settings as words."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockflow.archives.listing import WITHHELD, Keys, shown
from stockflow.report.blocks import Table, Text
from stockflow.report.wording import counted, words
from stockflow.settings.years import year_of

# Keys and choices that do not read well with only their underscores gone.
TERMS = {
    "age_50": "age at 50 %",
    "length_50": "length at 50 %",
    "decline_age_50": "falling to 50 % at age",
    "decline_length_50": "falling to 50 % at length",
    "column": "from the column",
    "baranov": "Baranov",
    "beverton_holt": "Beverton-Holt",
    "ricker": "Ricker",
    "punt_kennedy": "Punt-Kennedy",
    "dirichlet_multinomial": "Dirichlet-multinomial",
    "chapman_robson": "Chapman-Robson",
    "log_uniform": "log-uniform",
    "hoenig": "of Hoenig",
    "then": "of Then",
    "extra_sd": "added sd",
    "msy": "MSY",
    "f01": "F0.1",
    "spr": "SPR",
}
DEVIATIONS = {
    "independent": "independent yearly deviations",
    "random_walk": "a random walk",
    "autoregressive": "autoregressive yearly deviations",
}
YEAR_ENDS = {"first": "from", "last": "to"}


@dataclass(frozen=True)
class Configured:
    """A part of the settings. Its text is read by `say`, which withholds what may name a person."""

    values: Mapping[str, Any]
    keys: Keys = ()

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    def __bool__(self) -> bool:
        return bool(self.values)

    def part(self, key: str) -> "Configured":
        """Empty if it is not set."""
        return Configured(self[key] or {}, (*self.keys, key))

    def each(self, key: str) -> Iterator[tuple[str, "Configured"]]:
        """The named or numbered parts under a key."""
        parts = self[key] or {}
        for name, values in parts.items() if isinstance(parts, dict) else enumerate(parts):
            yield words(name), Configured(values or {}, (*self.keys, key, str(name)))

    def say(self, key: str) -> str:
        """One setting in words."""
        value = self[key]
        if shown((*self.keys, key), _pruned(value)) == WITHHELD:
            return WITHHELD
        return value if key == "formula" else phrase(value)

    def if_set(self, key: str, text: str = "{}") -> str:
        """`text` with the setting in its braces, or nothing if that is off or empty."""
        if not self[key]:
            return ""
        return text.format(self.say(key)) if "{}" in text else text


def phrase(value: Any) -> str:
    """Any value: a number, a list, a prior or a group of settings."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:,.15g}" if abs(value) >= 1e4 else f"{value:.6g}"
        case list():
            return ", ".join(map(phrase, value))
        case {"prior": form}:
            lognormal = form == "lognormal"
            # A lognormal's shift and lower bound say nothing when they are 0.
            rest = {k: one for k, one in value.items() if k != "prior" and (one or not lognormal)}
            return f"estimated, with a {phrase(form)} prior ({phrase(rest)})"
        case {"base": _, "link": _}:
            return _changing(value)
        case {"divisor": divisor}:
            bounds = (("at least", value.get("min")), ("at most", value.get("max")))
            limits = "".join(f", {name} {phrase(one)}" for name, one in bounds if one)
            return f"from the residuals (divisor {divisor}){limits}"
        case dict():
            parts = _pruned(value).items()
            nested = any(isinstance(one, dict | list) for _, one in parts)
            return ("; " if nested else ", ").join(_named(key, one) for key, one in parts)
    return TERMS.get(value, str(value).replace("_", " "))


def _changing(value: Mapping[str, Any]) -> str:
    """A parameter that changes through time."""
    blocks = sorted(value.get("blocks", {}).items(), key=lambda block: int(block[0]))
    parts = [phrase(value["base"])]
    parts += [f"from {year}, {'as at first' if x == 'base' else phrase(x)}" for year, x in blocks]
    scale = "its own scale" if value["link"] == "identity" else f"the {value['link']} scale"
    if covariate := value.get("covariate"):
        series, effect = words(covariate["series"]), phrase(covariate["effect"])
        parts.append(f"it follows {series} on {scale}, by an effect that is {effect}")
    if own := value.get("deviations"):
        years = [
            f"{word} {year_words(own[key])}" for key, word in YEAR_ENDS.items() if own.get(key)
        ]
        kind = sentences(DEVIATIONS[own["form"]], f"on {scale}", *years)
        rest = {key: own.get(key) for key in ("sd", "correlation")}
        parts.append(f"it has {kind}, with {phrase(rest)}")
    return f"changes through time [{'; '.join(parts)}]"


def year_words(year: int | str) -> str:
    """A year that may follow the data."""
    if not (isinstance(year, str) and year.startswith("last")):
        return str(year)
    if not (offset := year_of(year, 0)):
        return "the last year"
    return f"{counted(abs(offset), 'year')} {'after' if offset > 0 else 'before'} the last"


def _named(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return f"{'with' if value else 'no'} {phrase(key)}"
    if not isinstance(value, dict):
        return f"{phrase(key)} {phrase(value)}"
    is_group = not {"prior", "divisor", "link"} & set(value)
    return f"{phrase(key)} ({phrase(value)})" if is_group else f"{phrase(key)} {phrase(value)}"


def _pruned(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    parts = ((key, _pruned(one)) for key, one in value.items())
    return {key: one for key, one in parts if one not in (None, [], {})}


def last_years(count: int) -> str:
    """As in the last year, or the last 3 years."""
    return "the last year" if count == 1 else f"the last {count} years"


def sentences(*parts: str) -> str:
    """Those that are not empty."""
    return " ".join(filter(None, parts))


def paragraph(*parts: str) -> Text:
    """The same, as a block."""
    return Text(sentences(*parts))


def table(rows: Iterable[Mapping[str, str]], caption: str) -> Iterator[Table]:
    """Without columns that are blank throughout, and nothing if there are no rows."""
    frame = pd.DataFrame(list(rows)).fillna("")
    if len(frame):
        yield Table(frame.loc[:, frame.ne("").any()], caption)

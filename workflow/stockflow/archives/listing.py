"""Settings and files as published rows, less any text that could name a vessel or a fisher."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pandas as pd

from stockflow.archives.provenance import Record
from stockflow.settings.assessment import Assessment

Keys = tuple[str, ...]
WITHHELD = "(text withheld)"
# These never see a record, so their text cannot come from one. Any other section may.
OPEN_SECTIONS = (
    *("title", "about", "seed", "fishing_year", "tables", "effort", "combined_catch_rates"),
    *("quota", "model", "scenarios", "sampling", "diagnostics", "pooling", "advice", "projections"),
)
# Values that name series, columns, species or products.
OPEN_KEYS = (
    *("logbook", "extends", "inflates", "series", "add", "early_catch"),
    *("columns", "by", "show_by", "one_record_per", "effort_per"),
    *("target", "unspecified", "others", "product_forms"),
)
PLAIN_FORMULA = r"(?!.*\bin\b)[^\"'=<>\[]*"


def flattened(record: Record, which: str = "settings_given") -> dict[Keys, Any]:
    """Each setting that has a value, other than lists of files, by its keys."""
    files = {one["setting"] for one in record["inputs"]}
    return dict(_leaves(record[which], (), files))


def shown(keys: Keys, value: Any) -> str:
    """A setting's value as it may be published."""
    if value is None:
        return ""
    is_formula = keys[-1] == "formula" and re.fullmatch(PLAIN_FORMULA, str(value), re.S)
    if keys[0] in OPEN_SECTIONS or keys[-1] in OPEN_KEYS or is_formula or _is_ours(value):
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return WITHHELD


def settings_table(record: Record) -> pd.DataFrame:
    """A row for each setting that the user gave."""
    rows = [(".".join(keys), shown(keys, value)) for keys, value in flattened(record).items()]
    return pd.DataFrame(rows, columns=["setting", "value"])


def file_label(setting: str, file: str) -> str:
    """Records often come as a file a vessel."""
    is_open = setting.partition(".")[0] in (*OPEN_SECTIONS, "previous_archive")
    return file if is_open else WITHHELD


def public_record(record: Record) -> Record:
    """A run's record, with just the settings and file names that its report shows."""
    inputs = [one | {"file": file_label(one["setting"], one["file"])} for one in record["inputs"]]
    rest = {key: value for key, value in record.items() if key != "settings_given"}
    settings = {".".join(keys): shown(keys, value) for keys, value in flattened(record).items()}
    return rest | {"settings": settings, "inputs": inputs}


@cache
def _own_words() -> frozenset[str]:
    """The keys and the choices that the settings define."""
    schema = Assessment.model_json_schema()
    sections = [schema, *schema["$defs"].values()]
    choices = re.findall(r'"(?:enum|const)": (\[.*?\]|".*?")', json.dumps(schema))
    keys = {key for section in sections for key in section.get("properties", ())}
    return frozenset(keys | set(re.findall(r'"(.*?)"', " ".join(choices))))


def _is_ours(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_is_ours, [*value, *value.values()]))
    if isinstance(value, list):
        return all(map(_is_ours, value))
    return not isinstance(value, str) or value in _own_words()


def _leaves(value: Any, keys: Keys, files: set[str]) -> Iterator[tuple[Keys, Any]]:
    if ".".join(keys) in files:
        return
    if isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
        parts = {str(place): one for place, one in enumerate(value)}
    elif isinstance(value, dict) and value and _keys_are_open(keys, value):
        parts = value
    else:
        # In a level's patch, null removes a key.
        if value is not None or keys[0] == "scenarios":
            yield keys, "null" if value is None else value
        return
    for key, inner in parts.items():
        yield from _leaves(inner, (*keys, key), files)


def _keys_are_open(keys: Keys, value: Mapping[str, Any]) -> bool:
    """The names of logbooks, indices and series are published. Deeper names may be labels."""
    is_named = len(keys) < 2 or keys == ("survival", "models")
    return is_named or keys[0] in OPEN_SECTIONS or value.keys() <= _own_words()

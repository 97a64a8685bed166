"""Scenarios: every combination of levels, each level a patch on the model's settings."""

import copy
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stockflow.errors import suggestion
from stockflow.settings.base import SettingError
from stockflow.settings.document import Keys
from stockflow.settings.model import Model

MOST_SCENARIOS = 20_000
# A patch that changes one of these changes what the keys beside it mean.
FORM_KEYS = ("prior", "form")
# An axis becomes a column of scenarios.csv, beside these.
SCENARIO_COLUMNS = (
    "status",
    "objective",
    "max_gradient",
    "rhat_max",
    "ess_min",
    "divergences",
    "seconds",
    "sampling_seconds",
    "aic",
    "parameters",
    "draws",
    "attempts",
    "warnings",
)

Axes = dict[str, dict[str, dict[str, Any] | None]]


@dataclass(frozen=True)
class Scenario:
    """One model of the grid."""

    name: str
    levels: dict[str, str]
    model: Model


def level_combinations(axes: Axes) -> dict[str, dict[str, str]]:
    """Each scenario's levels by its name, with the base case first."""
    for axis in set(axes) & {"scenario", *SCENARIO_COLUMNS}:
        raise SettingError("A result column has this name. Rename the axis.", "scenarios", axis)
    count = math.prod(len(levels) for levels in axes.values())
    if count > MOST_SCENARIOS:
        advice = f"These axes make {count} scenarios. Keep to {MOST_SCENARIOS} or fewer."
        raise SettingError(advice, "scenarios")
    named = {
        "+".join(levels) or "base": dict(zip(axes, levels, strict=True))
        for levels in itertools.product(*axes.values())
    }
    if len(named) < count:
        advice = 'Two scenarios have the same name. Take "+" out of the names of levels.'
        raise SettingError(advice, "scenarios")
    return named


def patched(model: dict[str, Any], axes: Axes, levels: dict[str, str]) -> dict[str, Any]:
    """The model's settings with the levels' patches merged in, and then their removals made."""
    result = copy.deepcopy(model)
    set_by: dict[Keys, tuple[str, Any]] = {}
    removals: list[tuple[Keys, Keys]] = []
    for axis, level in levels.items():
        patch, origin = axes[axis][level] or {}, ("scenarios", axis, level)
        for keys, value in _leaves(patch):
            for other_keys, (other_axis, other_value) in set_by.items():
                overlap = all(a == b for a, b in zip(keys, other_keys, strict=False))
                if overlap and None not in (value, other_value) and value != other_value:
                    advice = f'The axis "{other_axis}" sets this too. Set it on one axis only.'
                    raise SettingError(advice, *origin, *keys)
            set_by[keys] = (axis, value)
            if value is None:
                removals.append((origin, keys))
        _merge(result, patch)
    for keys, (axis, value) in set_by.items():
        if value is not None and keys[-1] not in _mapping_at(result, keys[:-1]):
            advice = "A later axis changes the form of this, and so undoes it. Put that axis first."
            raise SettingError(advice, "scenarios", axis, levels[axis], *keys)
    for parent, key in [_holder(result, origin, keys) for origin, keys in removals]:
        parent.pop(key, None)
    return result


def _leaves(patch: dict[str, Any], keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in patch.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*keys, key))
        else:
            yield (*keys, key), value


def _merge(target: dict[str, Any], patch: dict[str, Any]) -> None:
    for key, value in patch.items():
        if isinstance(value, dict):
            old = target.get(key)
            if not isinstance(old, dict):
                target[key] = {}
            elif key == "deviations" and "form" in value and "sd" in old:
                # Every form of yearly deviations has the same keys, but for this one.
                if value["form"] != "autoregressive":
                    old.pop("correlation", None)
            elif _changes_form(old, value):
                target[key] = {"blocks": old["blocks"]} if {"form", "blocks"} <= set(old) else {}
            _merge(target[key], value)
        elif value is not None:
            target[key] = copy.deepcopy(value)


def _changes_form(old: dict[str, Any], new: dict[str, Any]) -> bool:
    if "longevity" in new and "longevity" not in old:
        return True
    if {"column", "base"} & set(new) and ("prior" in old or "longevity" in old):
        return True
    if ("column" in new and "base" in old) or ("base" in new and "column" in old):
        return True
    return any(new.get(key) not in (None, old.get(key)) for key in FORM_KEYS)


def _mapping_at(settings: Any, keys: Keys) -> dict[str, Any]:
    for key in keys:
        settings = settings.get(key) if isinstance(settings, dict) else None
    return settings if isinstance(settings, dict) else {}


def _holder(settings: dict[str, Any], origin: Keys, keys: Keys) -> tuple[dict[str, Any], str]:
    """The mapping that holds a key to remove. A misspelt key would otherwise remove nothing."""
    present = _mapping_at(settings, keys[:-1])
    if keys[-1] not in present:
        advice = f'There is no "{keys[-1]}" to remove. {suggestion(keys[-1], present)}'
        raise SettingError(advice, *origin, *keys)
    return present, keys[-1]

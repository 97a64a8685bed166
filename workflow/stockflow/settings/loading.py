"""Loading an assessment file, with every scenario validated before any job starts."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stockflow.errors import InputError
from stockflow.settings.advice import Advice
from stockflow.settings.assessment import Assessment
from stockflow.settings.base import SettingError, require_name, short_path
from stockflow.settings.document import Document, Keys, read_document
from stockflow.settings.model import Model
from stockflow.settings.runs import Projections
from stockflow.settings.scenarios import Scenario, level_combinations, patched

MOST_PROBLEMS, LONGEST_SHOWN = 10, 200
# Parts of an error's path that the user did not type.
TAG = re.compile(r"<\w+>|\[key\]")


@dataclass(frozen=True)
class LoadedAssessment:
    """Valid settings, and the scenarios that they make."""

    name: str
    file: str
    settings: Assessment
    scenarios: list[Scenario]


def load_assessment(path: str | Path) -> LoadedAssessment:
    """Read and validate an assessment file, or raise an InputError that lists its faults."""
    path = Path(path)
    return validated(read_document(Path(short_path(path))), path.stem, path.parent)


def validated(document: Document, name: str, folder: Path) -> LoadedAssessment:
    """The same for settings that have been read. Their paths start from `folder`."""
    try:
        settings = Assessment.model_validate(document.content, context={"folder": folder})
        scenarios = _scenarios(document, settings) if settings.model else []
    except ValidationError as error:
        raise _input_error(document, problems_in(error)) from None
    except SettingError as error:
        raise _input_error(document, [(tuple(map(str, error.keys)), str(error))]) from None
    return LoadedAssessment(name, document.file, settings, scenarios)


def _scenarios(document: Document, settings: Assessment) -> list[Scenario]:
    scenarios = []
    for name, levels in level_combinations(settings.scenarios).items():
        content = patched(document.content["model"], settings.scenarios, levels)
        try:
            model = Model.model_validate(content)
        except ValidationError as error:
            problems = [
                (origin_of(document, levels, keys), f"{message} (Scenario {name}.)")
                for keys, message in problems_in(error)
            ]
            raise _input_error(document, problems) from None
        scenarios.append(Scenario(name, levels, model))
    models = {scenario.name: scenario.model for scenario in scenarios}
    for name in settings.diagnostics.scenarios:
        require_name(name, models, "scenario", "diagnostics", "scenarios")
    settings.pooling.check_against(settings.scenarios)
    for name in settings.advice.scenarios or ():
        require_name(name, models, "scenario", "advice", "scenarios")
    for scenario in scenarios:
        _check_rules(settings.advice, scenario.model)
    if settings.projections:
        for name in settings.projections.scenarios or [scenarios[0].name]:
            require_name(name, models, "scenario", "projections", "scenarios")
            _check_projected_fleets(settings.projections, models[name])
    return scenarios


def _check_rules(advice: Advice, model: Model) -> None:
    target, limit = model.reference_points.target, model.reference_points.limit
    for rule in advice.rules:
        by_default = limit.depletion if limit.basis == target.basis else 0.0
        lower = by_default if rule.lower is None else rule.lower
        upper = target.depletion if rule.upper is None else rule.upper
        if lower >= upper and (rule.lower, rule.upper) != (None, None):
            problem = f"A rule would rise from {lower:g} to {upper:g}. Give both lower and upper."
            raise SettingError(problem, "advice", "rules")


def _check_projected_fleets(projections: Projections, model: Model) -> None:
    for driver in ("catch", "effort"):
        fleets = [name for name, fleet in model.fleets.items() if getattr(fleet, driver)]
        given = getattr(projections, driver)
        for name in given:
            require_name(name, fleets, f"{driver}-driven fleet", "projections", driver, name)
        for name in set(fleets) - set(given):
            advice = f'Give the future {driver} of the fleet "{name}", even if it is 0.'
            raise SettingError(advice, "projections", driver)


def origin_of(document: Document, levels: dict[str, str], keys: Keys) -> Keys:
    """The level whose patch comes closest to a faulty key, or else the model itself."""
    for length in range(len(keys), 0, -1):
        for axis, level in levels.items():
            if ("scenarios", axis, level, *keys[:length]) in document.lines:
                return ("scenarios", axis, level, *keys)
    return ("model", *keys)


def problems_in(error: ValidationError) -> list[tuple[Keys, str]]:
    """Each fault's keys, and what to say of it."""
    problems = []
    for detail in error.errors():
        cause: Any = detail.get("ctx", {}).get("error")
        parts = (*detail["loc"], *getattr(cause, "keys", ()))
        keys = tuple(str(part) for part in parts if not TAG.fullmatch(str(part)))
        found = repr(detail["input"])[:LONGEST_SHOWN]
        if cause is not None:
            message = str(cause)
        elif detail["type"] == "missing":
            message = "This setting is needed. Add it."
        elif detail["type"] == "form":
            message = detail["msg"]
        elif detail["type"] in {"model_type", "dict_type"}:
            message = f"Found {found}. Give settings here, as in {{key: value}}."
        else:
            message = f"Found {found}. {detail['msg'].replace('Input', 'It')}."
            if detail["type"] == "string_type" and isinstance(detail["input"], bool | None):
                message += " If it is a name, put it in quotes."
        problems.append((keys, message))
    return problems


def _input_error(document: Document, problems: list[tuple[Keys, str]]) -> InputError:
    lines = [f"{document.place(keys)}: {message}" for keys, message in problems[:MOST_PROBLEMS]]
    return InputError("\n".join(lines))

"""Every fault of a settings file, and the settings that are sound in spite of them.

Validation stops at a section's first unknown key, and before it compares sections. So each fault
is mended or cut out in turn, and validation is tried again.
"""

import copy
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stockflow.checking.findings import Findings
from stockflow.settings.assessment import Assessment
from stockflow.settings.base import SettingError, short_path
from stockflow.settings.document import Document, Keys, read_document
from stockflow.settings.loading import load_assessment, origin_of, problems_in
from stockflow.settings.model import Model
from stockflow.settings.scenarios import level_combinations, patched
from stockflow.settings.sources import FishingYear, Tables

UNKNOWN_KEY = re.compile(r'".*" is not a setting here\. (?:Did you mean "(.*)"\?)?')
# Sections whose entries stand or fall alone.
BY_ENTRY = {"tables"} | {
    name for name, one in Assessment.model_fields.items() if isinstance(one.default, dict)
}
# Every other section's reading depends on this one.
NEEDED_BY_ALL = ("fishing_year",)


@dataclass
class SoundSettings:
    """What is left when the faulty parts, `cut`, are taken out."""

    settings: Assessment | None = None
    models: dict[str, Model] = field(default_factory=dict)
    cut: list[Keys] = field(default_factory=list)


def check_settings(path: Path, findings: Findings) -> SoundSettings:
    """Record the file's faults."""
    sound, known = SoundSettings(), len(findings.problems)
    document = findings.attempt(read_document, Path(short_path(path)))
    if document is None:
        return sound
    content = copy.deepcopy(document.content)

    def validate() -> None:
        sound.settings = Assessment.model_validate(content, context={"folder": path.parent})

    while faults := _faults(validate):
        named, before = [keys[-1] for keys in sound.cut], copy.deepcopy(content)
        for keys, message in faults:
            if not _follows_from_cuts(message, named):
                findings.add(f"{document.place(keys)}: {message}")
        if not _mend_keys(content, faults, document):
            for keys in (keys for keys, _ in faults if keys):
                _cut(content, keys, sound)
        if content == before:
            sound.settings = _only_tables(content, path)
            break
    if sound.settings and sound.settings.model:
        sound.models = _check_scenarios(document, content["model"], sound.settings, findings)
    if len(findings.problems) == known:
        findings.attempt(load_assessment, path)
    if NEEDED_BY_ALL in sound.cut:
        sound.settings = None
        findings.unchecked.append("the data, until fishing_year is mended")
    elif sound.cut:
        parts = ", ".join(".".join(keys) for keys in sound.cut)
        findings.unchecked.append(f"the data behind {parts}, until the settings are mended")
    return sound


def _faults(validate: Callable[[], object]) -> list[tuple[Keys, str]]:
    try:
        validate()
    except ValidationError as error:
        return problems_in(error)
    except SettingError as error:
        return [(tuple(map(str, error.keys)), str(error))]
    return []


def _follows_from_cuts(message: str, cut: list[str]) -> bool:
    missing = re.match(r'There is no [\w -]+ "(.*?)"\.', message)
    if missing:
        return missing[1] in cut
    return bool(cut) and message.startswith(("This needs", "This method needs", "There is nothing"))


def _holder(content: Any, keys: Keys) -> dict[str, Any]:
    for key in keys[:-1]:
        if isinstance(content, list) and key.isdigit():
            content = content[int(key)]
        else:
            content = content.get(key) if isinstance(content, dict) else None
    return content if isinstance(content, dict) else {}


def _mend_keys(content: Any, faults: list[tuple[Keys, str]], document: Document) -> bool:
    """Give unknown keys the names suggested for them, or remove them. True if there were any."""
    mended = False
    for keys, message in faults:
        unknown, holder = UNKNOWN_KEY.match(message), _holder(content, keys)
        if not unknown or keys[-1] not in holder:
            continue
        value, mended = holder.pop(keys[-1]), True
        if unknown[1] and unknown[1] not in holder:
            holder[unknown[1]] = value
            for typed in [typed for typed in document.lines if typed[: len(keys)] == keys]:
                renamed = (*keys[:-1], unknown[1], *typed[len(keys) :])
                document.lines[renamed] = document.lines[typed]
    return mended


def _cut(content: Any, keys: Keys, sound: SoundSettings) -> None:
    for part in (keys[:2], keys[:1]) if keys[0] in BY_ENTRY else (keys[:1],):
        if part in sound.cut:
            return
        if part[-1] in (holder := _holder(content, part)):
            value = holder.pop(part[-1])
            sound.cut.append(part)
            if part[0] == "species_proportions" and isinstance(value, dict):
                sound.cut += [(*part, str(share)) for share in value.get("shares") or ()]
            return


def _only_tables(content: Any, path: Path) -> Assessment | None:
    """Ready tables are not an assessment alone, and yet can be read."""
    try:
        tables = Tables.model_validate(content.get("tables", {}), context={"folder": path.parent})
        year = FishingYear.model_validate(content.get("fishing_year", {}))
    except ValidationError:
        return None
    return Assessment.model_construct(tables=tables, fishing_year=year)


def _check_scenarios(
    document: Document, model: dict[str, Any], settings: Assessment, findings: Findings
) -> dict[str, Model]:
    models: dict[str, Model] = {}
    combinations: dict[str, dict[str, str]] = {}
    for keys, message in _faults(
        lambda: combinations.update(level_combinations(settings.scenarios))
    ):
        findings.add(f"{document.place(keys)}: {message}")
    faulty: dict[str, list[str]] = {}
    for name, levels in combinations.items():
        try:
            models[name] = Model.model_validate(patched(model, settings.scenarios, levels))
            continue
        except ValidationError as error:
            faults = [
                (origin_of(document, levels, keys), text) for keys, text in problems_in(error)
            ]
        except SettingError as error:
            faults = [(tuple(map(str, error.keys)), str(error))]
        for keys, message in faults:
            faulty.setdefault(f"{document.place(keys)}: {message}", []).append(name)
    findings.add_by_scenario(faulty, len(combinations))
    return models

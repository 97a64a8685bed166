"""What every section of the settings shares."""

import glob
import os
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    ValidationInfo,
    model_validator,
)

from stockflow.errors import suggestion
from stockflow.labels import fold

FIRST_YEAR, LAST_YEAR, OLDEST_AGE = 1000, 3000, 300

Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Age = Annotated[int, Field(ge=0, le=OLDEST_AGE)]


class SettingError(ValueError):
    """A fault at a key below the section that found it."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys = keys


class Section(BaseModel):
    """A group of settings, which refuses keys that it does not know."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                advice = suggestion(str(key), cls.model_fields)
                if owners := cls._sections_with(key):
                    advice = f"Put it under {' or '.join(owners)}."
                raise SettingError(f'"{key}" is not a setting here. {advice}', key)
        return given

    @classmethod
    def _sections_with(cls, key: object) -> list[str]:
        """Those one level down that have this key, which may only lack its indent."""
        return [
            name
            for name, field in cls.model_fields.items()
            if get_origin(field.annotation) not in (dict, list)
            and any(
                key in getattr(form, "model_fields", ())
                for form in (field.annotation, *get_args(field.annotation))
            )
        ]


def require_name(name: str, names: Any, what: str, *keys: str | int) -> None:
    """Refuse a reference to something that the settings do not define."""
    if name not in names:
        raise SettingError(f'There is no {what} "{name}". {suggestion(name, names)}', *keys)


def require_once(labels: list[str], *keys: str) -> None:
    """Refuse a label that is listed twice, whatever its case and spacing."""
    folded = [fold(label) for label in labels]
    for label, plain in zip(labels, folded, strict=True):
        if folded.count(plain) > 1:
            raise SettingError(f'"{label}" is listed twice. Keep one.', *keys)


def chosen_by(choose: Callable[[Any], str | None], advice: str) -> Discriminator:
    """Picks one form of a setting, so that an error speaks of that form alone.

    Tags are written in angle brackets, which keeps them apart from keys in an error's path.
    """

    def tag(value: Any) -> str:
        return f"<{choose(dict(value) if isinstance(value, BaseModel) else value)}>"

    return Discriminator(tag, custom_error_type="form", custom_error_message=advice)


def _where_else(folder: Path, pattern: str) -> str:
    """The path may start from the working folder, or be misspelt."""
    advice, path = "Paths are relative to the folder of this file.", Path(pattern)
    if os.path.isfile(path):
        return f'{advice} Did you mean "{Path(os.path.relpath(path, folder)).as_posix()}"?'
    beside = glob.glob("*", root_dir=folder / path.parent)
    if near := get_close_matches(path.name, beside, n=1, cutoff=0.8):
        return f'Did you mean "{(path.parent / near[0]).as_posix()}"?'
    return advice


def _find_files(given: Any, info: ValidationInfo) -> Any:
    patterns = [given] if isinstance(given, str) else given
    if not isinstance(patterns, list) or not info.context:
        return patterns
    folder: Path = info.context["folder"]
    found: list[str] = []
    for pattern in map(str, patterns):
        names = [pattern] if (folder / pattern).is_file() else glob.glob(pattern, root_dir=folder)
        files = sorted(folder / name for name in names if (folder / name).is_file())
        if not files:
            raise ValueError(f'No file matches "{pattern}". {_where_else(folder, pattern)}')
        found += [short_path(file) for file in files]
    return list(dict.fromkeys(found))


def short_path(path: Path) -> str:
    """Relative where it lies in the working folder, so that moving the folder reruns nothing."""
    whole = Path(os.path.realpath(path.parent)) / path.name
    inside = whole.is_relative_to(Path.cwd())
    return (whole.relative_to(Path.cwd()) if inside else whole).as_posix()


Files = Annotated[
    list[str],
    BeforeValidator(_find_files, json_schema_input_type=str | list[str]),
    Field(min_length=1),
]


def _only_one(files: list[str]) -> list[str]:
    if len(files) > 1:
        raise ValueError(f"This matches {len(files)} files. Name one.")
    return files


OneFile = Annotated[Files, AfterValidator(_only_one)]

"""Loading an assessment, changing its settings, and fitting one of its scenarios."""

import copy
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_jsonable_python

from stockflow.errors import InputError, listed, suggestion
from stockflow.file_names import file_name
from stockflow.interface.fits import Fit
from stockflow.interface.running import Finished, MemoryRun
from stockflow.interface.showing import as_published
from stockflow.runner.plan import Plan
from stockflow.settings.base import SettingError, short_path
from stockflow.settings.document import Document, Keys, read_document
from stockflow.settings.loading import LoadedAssessment, validated
from stockflow.settings.scenarios import Scenario, patched
from stockflow.tables.bundles import stack
from stockflow.tables.notes import Notes

# What messages call a dictionary of settings.
SETTINGS = "settings"


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """Valid settings, from `load`. No data are read until a fit needs them."""

    name: str
    _document: Document
    _folder: Path
    _changed: tuple[Keys, ...] = ()
    _finished: Finished = field(default_factory=dict)

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of the settings as they were given. To alter them, use `change`."""
        return copy.deepcopy(dict(self._document.content))

    @property
    def scenarios(self) -> list[str]:
        """The scenarios' names, with the base case first."""
        return [scenario.name for scenario in self._loaded().scenarios]

    def change(self, **sections: Any) -> "Assessment":
        """A new assessment with some settings changed. This one stays as it is.

        Args:
            **sections: Sections of the settings, nested as in the file. They are merged in as a
                scenario's level is: what is not named stays, and `None` removes a setting.

        Raises:
            InputError: With the place and the cure, if the new settings have a fault.

        Example:
            >>> steeper = assessment.change(model={"recruitment": {"steepness": 0.9}})
            >>> longer = assessment.change(sampling={"draws": 2000}, seed=2)
        """
        patch, file = _plain(sections), self._document.file.removesuffix(" as changed")
        try:
            content = patched(self._document.content, {"": {"": patch}}, {"": ""})
        except SettingError as error:
            keys = ".".join(map(str, error.keys[3:]))
            raise InputError(f"{file} as changed, {keys}: {error}") from None
        document = _without_lines(f"{file} as changed", content)
        changed = replace(self, _document=document, _changed=(*self._changed, *_keys_in(patch)))
        changed._loaded()
        return changed

    def fit(self, scenario: str | None = None, *, sample: bool = True) -> Fit:
        """Fit one scenario, as a run of the workflow does, but write no file.

        Only the data stages that the scenario needs are run. Their results are kept for later fits
        of this assessment and of those changed from it, until a file or setting of theirs changes.

        Args:
            scenario: One of `scenarios`. By default the base case.
            sample: Whether to sample the posterior. If not, the tables give the mode and its
                standard error, and their medians and intervals are blank.

        Raises:
            InputError: With the place and the cure, if the data have a fault. A fit that fails
                to converge raises nothing: it gives a warning, and its `status` says why.

        Example:
            >>> fit = assessment.fit("high", sample=False)
            >>> fit.quantities.set_index("quantity").loc["depletion", "mode"]
        """
        plan = Plan(self._loaded())
        chosen = self._chosen(scenario, plan)
        tables, draws = MemoryRun(plan, self._finished).fit(file_name(chosen.name), bool(sample))
        tables = {name: as_published(name, table) for name, table in tables.items()}
        tables.pop("position", None)
        tables["notes"] = stack([tables["notes"], self._overruled(chosen).table()])
        fit = Fit(chosen.name, tables, draws, bool(sample), chosen.model.reference_points)
        for text in tables["notes"].loc[lambda rows: rows["level"] == "warning", "text"]:
            warnings.warn(text, stacklevel=2)
        if fit.status != "ok":
            warnings.warn(f'Do not use the fit of "{chosen.name}": {fit.status}.', stacklevel=2)
        return fit

    def _loaded(self) -> LoadedAssessment:
        """Made afresh, since a pattern may match new files, or the working folder have changed."""
        return validated(self._document, self.name, self._folder)

    def _chosen(self, name: str | None, plan: Plan) -> Scenario:
        named = {scenario.name: scenario for scenario in plan.scenarios.values()}
        if not named:
            raise InputError(f"{self._document.file}: there is no model to fit.\nAdd `model`.")
        if name is not None and name not in named:
            raise InputError(f'There is no scenario "{name}".\n{suggestion(str(name), named)}')
        return next(iter(named.values())) if name is None else named[name]

    def _overruled(self, scenario: Scenario) -> Notes:
        """A level has the last word, as in a file, and would undo a change in silence."""
        content, notes = self._document.content, Notes("model")
        axes = {axis: content["scenarios"][axis] for axis in scenario.levels}
        own = {"model": patched(content["model"], axes, scenario.levels)}
        undone = (
            ".".join(keys)
            for keys in self._changed
            if keys[0] == "model"
            and not isinstance(_at(content, keys), dict)
            and _at(own, keys) != _at(content, keys)
        )
        if names := listed(dict.fromkeys(undone)):
            notes.warn(
                f'The scenario "{scenario.name}" sets {names} itself, so your change does not '
                "reach it. Change its level under `scenarios`."
            )
        return notes

    def __repr__(self) -> str:
        return f'The assessment "{self.name}", with scenarios: {listed(self.scenarios) or "none"}'


def load(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    folder: str | os.PathLike[str] | None = None,
) -> Assessment:
    """Read and check an assessment's settings, with every scenario that they make.

    Args:
        source: An assessment's YAML file, or a dictionary of the same settings.
        folder: Where the settings' relative paths start. By default the file's own folder, or
            for a dictionary the working folder.

    Raises:
        InputError: With the place and the cure, if the settings have a fault.

    Example:
        >>> assessment = stockflow.load("config/my_stock.yaml")
        >>> same = stockflow.load(assessment.settings, folder="config")
    """
    if isinstance(source, Mapping):
        name, document, beside = SETTINGS, _without_lines(SETTINGS, _plain(source)), Path()
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        name, document, beside = path.stem, read_document(Path(short_path(path))), path.parent
    else:
        raise InputError("Give `load` the path of a YAML file, or a dictionary of settings.")
    assessment = Assessment(name, document, Path(beside if folder is None else folder).absolute())
    assessment._loaded()
    return assessment


def _plain(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy as a YAML file would give it: keys and paths as text, and Python's own numbers."""

    def convert(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): convert(one) for key, one in value.items()}
        if isinstance(value, list | tuple | range):
            return [convert(one) for one in value]
        if isinstance(value, np.generic | np.ndarray | pd.Series):
            return convert(value.tolist())
        if isinstance(value, pd.DataFrame):
            raise InputError(f"{SETTINGS}: a table must be a file.\nSave it, and give its path.")
        # A number from a file remembers how it was typed, in case that it is a name.
        is_plain = isinstance(value, int | float)
        return value if is_plain else to_jsonable_python(value, fallback=repr)

    return dict(convert(settings))


def _without_lines(file: str, content: dict[str, Any]) -> Document:
    return Document(file, content, dict.fromkeys(_keys_in(content), 0))


def _keys_in(settings: Any, keys: Keys = ()) -> Iterator[Keys]:
    for key, value in settings.items() if isinstance(settings, dict) else ():
        yield (*keys, key)
        yield from _keys_in(value, (*keys, key))


def _at(settings: Any, keys: Keys) -> Any:
    for key in keys:
        settings = settings.get(key) if isinstance(settings, dict) else None
    return settings

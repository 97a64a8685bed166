"""Where released modules, names and parameters now live, so that old code keeps working."""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


def _each(old: str, new: str, names: str) -> dict[str, str]:
    return {old + name: new + name for name in names.split()}


SLOTS = "R0 RECRUITMENT_SHAPE NATURAL_MORTALITY"
MOVES = {
    # Modules. A folder takes its files with it, unless a file has a row of its own.
    **_each("", "data.", "ages catch_rates logbooks"),
    "biology": "data.samples",
    "monitoring": "data.observers",
    **_each("monitoring.", "data.tracks.", "mixtures polls positions speeds tracks"),
    "quotas": "advice.quotas",
    "stages": "jobs",
    **_each("stages.", "runner.", "job_settings journal plan progress run withholding_plan"),
    **_each("stages.", "runner.", "serving workers"),
    "stages.supervision": "runner.console",
    "stages.survival": "jobs.catch_curves",
    "survival": "data.catch_curves",
    # Names, as module:name. The old name goes with the module's path of today.
    **_each("advice.decisions:", "advice.options:", "options_of MULTIPLES KINDS RATE_WORDS"),
    "advice.forecast_start:future_surprises": "advice.forecast_start:future_multipliers",
    "inference.mode:largest_gradient": "inference.mode:gradient_left",
    **_each("model.building.biology:", "model.mortality:", "mortality_from_longevity"),
    **_each("model.building.lengths:", "model.growth:", "lengths_at_age mean_and_sd normal_shares"),
    "model.building.observations:fleet_view": "model.building.observations:fleet_timing",
    "model.building.observations:view_at": "model.building.observations:timing_of",
    **_each("model.structure:", "model.building.parameters:", SLOTS),
    **_each("regression.design:", "regression.aliasing:", "ALIASED estimable independent_columns"),
    "runner.console:Supervisor": "runner.console:Console",
    **_each("settings.syntax:", "settings.grammar:", "FUNCTIONS names_in parse_expression"),
    # Parameters, as module:function:parameter. The module and the function are today's.
    "advice.forecast_start:start_of:surprise": "multipliers",
    "model.building.lengths:season_of:view": "timing",
    "model.building.observations:require_observable:view": "timing",
    "model.building.observations:timing_of:timing": "setting",
}


class MovedModules(MetaPathFinder, Loader):
    """Answers the import of a module that moved, or that has names or parameters which did."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """None for all that has not moved, which Python then finds as usual."""
        package, _, old = name.partition(".")
        if package != "stockflow":
            return None
        if (new := _new_place(old)) is not None:
            try:
                moved = import_module(f"stockflow.{new}")
            except ModuleNotFoundError as error:
                if error.name != f"stockflow.{new}":
                    raise
                return None
            return ModuleSpec(name, self, loader_state=moved, is_package=hasattr(moved, "__path__"))
        if not _rows_of(old):
            return None
        if (spec := PathFinder.find_spec(name, path)) is None:
            return ModuleSpec(name, self)
        spec.loader = LoaderWithOldNames(name, str(spec.origin))
        return spec

    def exec_module(self, module: ModuleType) -> None:
        """A file's old path gives the module itself, so that a patch on it reaches the library."""
        moved = module.__spec__.loader_state if module.__spec__ else None
        if moved is None:
            _add_old_names(module)
        elif hasattr(moved, "__path__"):
            vars(module)["__getattr__"] = lambda name: getattr(moved, name)
        else:
            sys.modules[module.__name__] = moved


class LoaderWithOldNames(SourceFileLoader):
    """Loads a module that still exists, and lets it answer to its old names."""

    def exec_module(self, module: ModuleType) -> None:
        """Run the file, and then add them."""
        super().exec_module(module)
        _add_old_names(module)


def _new_place(old: str) -> str | None:
    folder, dot, rest = old.partition(".")
    return MOVES.get(old) or (MOVES[folder] + dot + rest if folder in MOVES else None)


def _rows_of(owner: str) -> dict[str, str]:
    start = f"{owner}:"
    return {old.removeprefix(start): new for old, new in MOVES.items() if old.startswith(start)}


def _add_old_names(module: ModuleType) -> None:
    rows = _rows_of(module.__name__.removeprefix("stockflow."))
    for row in (row for row in rows if ":" in row):
        function, parameter = row.split(":")
        setattr(module, function, _also_taking(getattr(module, function), parameter, rows[row]))

    def look_up(name: str) -> Any:
        if name not in rows:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        new_module, new_name = rows[name].split(":")
        return getattr(import_module(f"stockflow.{new_module}"), new_name)

    vars(module)["__getattr__"] = look_up


def _also_taking(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        renamed = {new: named.pop(old)} if old in named else {}
        return function(*values, **named, **renamed)

    return call


def install() -> None:
    """Put the finder ahead of Python's own."""
    if not any(isinstance(finder, MovedModules) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovedModules())

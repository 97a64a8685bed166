"""Where released modules and names now live, so that their old imports keep working."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

TRACKS = ("mixtures", "polls", "positions", "speeds", "tracks")
RUNNER = (
    "job_settings",
    "journal",
    "plan",
    "progress",
    "run",
    "serving",
    "withholding_plan",
    "workers",
)

# A folder takes its files with it, unless a file has a row of its own.
MODULES = {
    "ages": "data.ages",
    "biology": "data.samples",
    "catch_rates": "data.catch_rates",
    "logbooks": "data.logbooks",
    "monitoring": "data.observers",
    **{f"monitoring.{name}": f"data.tracks.{name}" for name in TRACKS},
    "quotas": "advice.quotas",
    "stages": "jobs",
    **{f"stages.{name}": f"runner.{name}" for name in RUNNER},
    "stages.supervision": "runner.console",
    "stages.survival": "jobs.catch_curves",
    "survival": "data.catch_curves",
}
# Names that left their module, or were renamed: today's module, then each name's new place.
NAMES: dict[str, dict[str, str]] = {
    "advice.decisions": {
        name: f"advice.options.{name}"
        for name in ("options_of", "MULTIPLES", "KINDS", "RATE_WORDS")
    },
    "runner.console": {"Supervisor": "runner.console.Console"},
    "regression.design": {
        name: f"regression.aliasing.{name}" for name in ("estimable", "independent_columns")
    },
}


class MovedModules(MetaPathFinder, Loader):
    """Answers an old import with a module that looks each name up in its new place."""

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
        if old not in NAMES:
            return None
        if (spec := PathFinder.find_spec(name, path)) is None:
            return ModuleSpec(name, self)
        spec.loader = LoaderWithOldNames(name, str(spec.origin))
        return spec

    def exec_module(self, module: ModuleType) -> None:
        """Point an empty module at the one that replaced it."""
        moved = module.__spec__ and module.__spec__.loader_state
        if moved is None:
            _add_old_names(module)
        else:
            public = [name for name in vars(moved) if not name.startswith("_")]
            vars(module).update(__getattr__=lambda name: getattr(moved, name), __all__=public)


class LoaderWithOldNames(SourceFileLoader):
    """Loads a module that still exists, and lets it answer for the names that left it."""

    def exec_module(self, module: ModuleType) -> None:
        """Run the file, and then add the look-up."""
        super().exec_module(module)
        _add_old_names(module)


def _new_place(old: str) -> str | None:
    folder, dot, rest = old.partition(".")
    return MODULES.get(old) or (MODULES[folder] + dot + rest if folder in MODULES else None)


def _add_old_names(module: ModuleType) -> None:
    places = NAMES[module.__name__.removeprefix("stockflow.")]

    def look_up(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        new_module, _, new_name = places[name].rpartition(".")
        return getattr(import_module(f"stockflow.{new_module}"), new_name)

    vars(module)["__getattr__"] = look_up


def install() -> None:
    """Put the finder ahead of Python's own."""
    if not any(isinstance(finder, MovedModules) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovedModules())

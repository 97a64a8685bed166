"""Fisheries stock assessment, from raw logbooks to a report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stockflow import moves

if TYPE_CHECKING:
    from stockflow.errors import InputError as InputError
    from stockflow.interface.indices import StandardisedIndex as StandardisedIndex
    from stockflow.interface.indices import standardise as standardise

moves.install()

# Each public name's module, which is loaded when the name is first used.
PUBLIC = {
    "InputError": "errors",
    "StandardisedIndex": "interface.indices",
    "standardise": "interface.indices",
}
__all__ = list(PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *PUBLIC})

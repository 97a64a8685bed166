"""Fisheries stock assessment, from raw logbooks to a report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stockflow import moves

if TYPE_CHECKING:
    from stockflow.errors import InputError as InputError
    from stockflow.interface.assessments import Assessment as Assessment
    from stockflow.interface.assessments import load as load
    from stockflow.interface.fits import Comparison as Comparison
    from stockflow.interface.fits import Fit as Fit
    from stockflow.interface.fits import compare as compare
    from stockflow.interface.indices import StandardisedIndex as StandardisedIndex
    from stockflow.interface.indices import standardise as standardise

moves.install()

# Each public name's module, which is loaded when the name is first used.
PUBLIC = {
    "Assessment": "interface.assessments",
    "Comparison": "interface.fits",
    "Fit": "interface.fits",
    "InputError": "errors",
    "StandardisedIndex": "interface.indices",
    "compare": "interface.fits",
    "load": "interface.assessments",
    "standardise": "interface.indices",
}
__all__ = list(PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *PUBLIC})

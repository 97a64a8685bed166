"""A stored posterior in the form that ArviZ takes."""

from pathlib import Path
from typing import Any

from stockflow.digests import installed_version
from stockflow.errors import InputError
from stockflow.tables.posteriors import read_posterior


def to_arviz(path: str | Path) -> Any:
    """A file of posteriors/ as a DataTree or, where ArviZ is older than 1.0, as InferenceData."""
    draws = read_posterior(path)
    if draws.empty:
        raise InputError(f"{path}: there are no draws. tables/scenarios.csv says why.")
    try:
        import xarray
    except ImportError:
        raise ImportError("This needs ArviZ. Install it with: pip install arviz") from None
    # A DataTree reads a slash in a name as a path.
    draws = draws.rename(columns=lambda name: name.replace("/", "%2F"))
    posterior = xarray.Dataset.from_dataframe(draws.set_index(["chain", "draw"]).astype(float))
    if (installed_version("arviz") or "").startswith("0."):
        import arviz

        return arviz.InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})

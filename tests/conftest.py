import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

REPOSITORY = Path(__file__).resolve().parent.parent

# As in the workflow: idle BLAS threads would slow the other worker.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
threadpool_limits(1)


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture(scope="session")
def shared():
    folder = REPOSITORY.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the reference data in ../shared are absent")
    return folder


def pytest_collection_modifyitems(items):
    """Whole runs come as soon as the kernels are compiled, so that short tests fill the end."""
    first = ("advice", "ages", "catch_rates", "diagnostics", "workflow")
    places = {name: place for place, name in enumerate(first)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(first)))

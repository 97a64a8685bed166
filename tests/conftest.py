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


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run whole runs and long comparisons")


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless asked for. Whole runs go first, and short tests last."""
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[one for one in items if is_slow(one)])
        items[:] = [one for one in items if not is_slow(one)]
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def is_slow(item):
    return item.get_closest_marker("slow") is not None

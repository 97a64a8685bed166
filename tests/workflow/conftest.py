import shutil

import pytest

from tests.workflow.installed import Installed, pip


@pytest.fixture(scope="session")
def installed(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    pip("wheel", repository, "--wheel-dir", folder)
    pip("install", *folder.glob("*.whl"), "--target", folder / "packages")
    return Installed(folder / "packages")


@pytest.fixture(scope="session")
def undisturbed(installed, tmp_path_factory):
    """A working folder with the starter, which has been run, and the lines that the run printed."""
    folder = tmp_path_factory.mktemp("undisturbed") / "my folder"
    installed.run("stockflow", folder.parent, "init", folder)
    return folder, installed.snakemake(folder)


@pytest.fixture
def finished(undisturbed, tmp_path):
    """A copy of that folder, to change."""
    return shutil.copytree(undisturbed[0], tmp_path / "copy")

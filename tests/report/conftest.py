import pytest

from stockflow.report import page
from tests.report.made_up import ABOUT


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Writes a page of the summary, the explorer and any more blocks, and gives its file."""

    def write(results, *blocks, title="Made up"):
        folder = tmp_path_factory.mktemp("report")
        parts = {name: {name: page.SECTIONS[name]} for name in ("Summary", "Scenario explorer")}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(page, "PARTS", parts | {"More": {"More": lambda _: blocks}})
            files = (folder / name for name in ("figures", "report.html", "tables.xlsx"))
            page.write_page(results, title, ABOUT, *files)
        return folder / "report.html"

    return write

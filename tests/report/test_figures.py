import matplotlib
import numpy as np
import pytest

from stockflow.report import page
from stockflow.report.alt_text import describe
from stockflow.report.blocks import Picture
from stockflow.report.drawing import STYLE, by_year, legend, panels
from stockflow.report.results import Results
from stockflow.report.saving import save_figure


@pytest.fixture(autouse=True)
def _style():
    with matplotlib.rc_context(STYLE):
        yield


def catches():
    figure, (axes,) = panels(1)
    axes.plot(range(2000, 2005), [10, 40, np.nan, 30, 20], label="Trawl")
    axes.axhline(25, label="Quota")
    by_year(axes, "Catch (t)", "North")
    legend(figure)
    return figure


def cloud(count):
    figure, (axes,) = panels(1)
    axes.scatter(*np.random.default_rng(1).random((2, count)), c=range(count), s=4)
    return figure


def test_a_figure_gives_the_same_bytes_each_time(tmp_path):
    for name in "ab":
        save_figure(catches(), tmp_path, name)
    for kind in ("png", "svg"):
        assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert "<image" not in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_dense_marks_are_pixels_in_the_svg(tmp_path):
    save_figure(cloud(6000), tmp_path, "a")
    assert (tmp_path / "a.svg").read_text(encoding="utf-8").count("<image") == 1


def test_alternative_text_tells_the_axes_and_the_course_of_a_line(tmp_path):
    save_figure(figure := catches(), tmp_path, "a")
    assert describe(figure) == (
        "A chart. North. Across: 2000 to 2004. Up: Catch (t), 0 to 40. "
        '"Trawl" goes from 10.0 at 2000 to 20.0 at 2004, with a high of 40.0 at 2001. '
        "Key: Trawl, Quota."
    )


def test_a_page_over_its_size_points_to_the_files_of_what_it_cannot_hold(written, monkeypatch):
    monkeypatch.setattr(page, "MOST_BYTES", 40_000)
    pictures = Picture("cloud", cloud(4000), "Dots."), Picture("line", catches(), "Tonnes.", "Mine")
    file = written(Results({}, [], {}), *pictures)
    text = file.read_text(encoding="utf-8")
    assert file.stat().st_size <= 40_000
    assert text.count("<img") == text.count('alt="Mine"') == 1
    assert text.count("this figure is only in its files") == 1
    assert len([*file.parent.glob("figures/*")]) == 4

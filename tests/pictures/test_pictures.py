import sys

import pytest

import symalg
from symalg.pictures.convergence import draw_convergence
from symalg.pictures.sparsity import draw_sparsity
from tests.program import program
from tests.published import DATA

Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("pdf", b"PDF"), ("svg", b"<svg")])
def test_a_picture_is_written_in_the_format_of_its_name(suffix, mark, tmp_path):
    path = tmp_path / f"picture.{suffix}"
    assert program("solve", DATA / "pentagon.dat-s", "--plot", path).code == 0
    assert mark in path.read_bytes()[:300]


def test_the_patterns_have_the_sizes_of_the_blocks():
    solution, figure = symalg.crossing_bound(7).solution, Figure()
    draw_sparsity(solution.X.algebra, solution.facts["blocks"], figure)
    given, simple, basic = figure.axes
    assert given.images[0].get_array().shape == (78, 78)
    assert [square.get_width() for square in simple.patches] == [9] * 6 + [4] * 4 + [1] * 8
    assert [square.get_width() for square in basic.patches] == [3] * 18 + [2] * 8 + [1] * 8


def test_the_errors_are_drawn_down_to_the_tolerance():
    solution, figure = symalg.crossing_bound(5).solution, Figure()
    draw_convergence(solution, figure)
    gap = figure.axes[0].lines[2].get_ydata()
    assert len(gap) == solution.iterations + 1
    assert gap[0] > 1e-3 > solution.tolerance > gap[-1]


def test_an_unknown_format_is_refused(tmp_path):
    done = program("crossing", 5, "--plot", tmp_path / "picture.doc")
    assert (done.code, ".png" in done.errors) == (2, True)


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [("matplotlib.figure", "--plot", "plot"), ("distributed", "--scheduler", "dask")],
)
def test_a_missing_extra_says_what_to_install(module, option, extra, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, module, None)
    done = program("crossing", 5, option, tmp_path / "picture.png")
    assert (done.code, f'pip install ".[{extra}]"' in done.errors) == (2, True)

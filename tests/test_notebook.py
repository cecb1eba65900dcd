"""The example notebook runs, and results display truthfully."""

import ast
import html
import json
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import symalg
from tests.program import program

(NOTEBOOK,) = (p for p in (Path(__file__).parents[1] / "docs").rglob("notebook.ipynb"))
QUATERNIONS = [[1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]]


def rows_of(result):
    rows = re.findall(r"<tr>(.*?)</tr>", result._repr_html_())
    return [[html.unescape(c) for c in re.findall(r"<t[dh][^>]*>(.*?)</t", row)] for row in rows]


def records_of(result):
    heading, *rows = rows_of(result)
    return [dict(zip(heading, row, strict=True)) for row in rows]


def test_each_cell_of_the_notebook_runs_and_displays():
    pytest.importorskip("matplotlib")
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    names, shown = {}, []
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(statements, []), "cell", "exec"), names)
            value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
            shown.append(formatter.format(value)[0])
    assert shown.pop(1)["image/png"].startswith(b"\x89PNG")
    assert all("<table>" in data["text/html"] and data["text/latex"].isascii() for data in shown)
    assert "√5" in shown[2]["text/html"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: symalg.centralizer(symalg.group("cyclic:12")),
        lambda: symalg.centralizer(symalg.group("dihedral:7")),
        lambda: symalg.centralizer(QUATERNIONS),
        lambda: symalg.centralizer([[1, 2, 0, 4, 5, 3]]),
        lambda: symalg.hamming_algebra(6),
        lambda: symalg.terwilliger_algebra(4),
    ],
)
def test_a_characters_block_is_the_one_whose_trace_it_is(make):
    table = (algebra := make()).character_table()
    characters = records_of(table)
    for options in ({"seed": 0}, {"seed": 1}, {"exact": True}):
        decomposition = symalg.decompose(algebra, **options)
        blocks = records_of(decomposition)
        assert [b["block"] for b in blocks] == list(dict.fromkeys(c["block"] for c in characters))
        images = [decomposition.images(unit) for unit in np.eye(algebra.dimension)]
        for block in blocks:
            own = [k for k, row in enumerate(characters) if row["block"] == block["block"]]
            assert block["characters"] == ", ".join(characters[k][""] for k in own)
            traces = [np.trace(image[int(block["index in blocks"])]) for image in images]
            copies = 2 if block["type"] == "quaternion" else 1
            assert np.allclose(traces, copies * table.numeric[own].sum(axis=0))


def test_the_command_names_blocks_alike():
    output = program("algebra", "cycle:6", "--characters", "--exact-blocks").output
    rows = re.findall(r"^ +1 +(\S+) .*\| +1 +(\d) +([a-z])$", output, re.M)
    blocks = re.findall(r"^block (\w).* multiplicity (\d)\n.*: 1, (\S+),", output, re.M)
    assert len(rows) == 4
    assert rows == [block[::-1] for block in blocks]


def test_an_element_shows_all_its_coefficients():
    algebra = symalg.terwilliger_algebra(6)
    element = algebra.element([Fraction(k, 101) for k in range(algebra.dimension)])
    cells = [cell for row in rows_of(element)[1:] for cell in row[1:] if cell]
    assert list(map(Fraction, cells)) == element.coefficients.tolist()
    assert "..." not in repr(element)


def test_families_and_huge_algebras_display():
    q = sympy.Symbol("q", positive=True)
    family = symalg.explicit_algebra([[[1, 0], [0, 1]], [[0, 1], [q - 1, q - 2]]])
    assert records_of(family)[1]["squared norm"] in ("q·(q - 1)", "q² - q")
    assert records_of(family.character_table())[0]["B₁"] == "q - 1"
    assert rows_of(symalg.hamming_algebra(300))[0] == ["order", "≈ 2.0370360e+90"]


def test_bounds_are_rounded_to_their_safe_side():
    theta = symalg.lovasz_theta("cycle:5")
    sign, digits = dict(rows_of(theta))["optimum"].split()
    assert sign == "≤"
    assert math.sqrt(5) <= float(digits) < 2.2361
    assert "numerical" in theta._repr_html_()
    shown = dict(rows_of(crossing := symalg.crossing_bound(3)))
    assert (shown["optimum"][:7], shown["ratio"]) == ("≥ 0.499", "≥ 0.6666")
    certificate = symalg.certify(crossing)
    assert 0 <= certificate.bound - Fraction(dict(rows_of(certificate))["lower bound"]) < 1e-9


def test_a_result_without_an_optimum_shows_no_bound():
    hopeless = {"tolerance": 1e-20, "method": "dual-scaling", "precision": "double"}
    for result in (
        symalg.crossing_bound(5, **hopeless),
        symalg.crossing_bound(5, time_limit=0),
        symalg.kissing_bound(24, bound="lp", degree=4),
    ):
        assert dict(rows_of(result))["status"] == result.status != "optimal"
        assert not re.search("[≤≥]", str(rows_of(result)))
    assert dict(rows_of(symalg.code_bound(9, 4, **hopeless)))["integer bound"] == "≤ 25"


def test_python_draws_what_the_command_does(tmp_path):
    pytest.importorskip("matplotlib")
    design = symalg.design_truss("dome:5")
    assert len(design.plot().subfigs) == len(design.solution.plot().subfigs) + 1
    decomposition = symalg.decompose(symalg.terwilliger_algebra(2))
    assert len(decomposition.plot(tmp_path / "blocks.svg").axes) == 3
    assert "<svg" in (tmp_path / "blocks.svg").read_text()
    with pytest.raises(symalg.InputError, match="must end in"):
        design.plot(tmp_path / "truss.gif")


def test_a_bar_shows_only_on_request(capsys):
    symalg.crossing_bound(4, progress=False)
    assert capsys.readouterr() == ("", "")
    symalg.crossing_bound(4, progress=True)
    output, errors = capsys.readouterr()
    assert not output
    assert "] statement" in errors
    with pytest.raises(symalg.InputError, match="True or a function"):
        symalg.crossing_bound(4, progress="yes")


def test_a_long_claim_is_a_paragraph_in_latex():
    latex = symalg.certify(symalg.lovasz_theta("cycle:5"), exact=True)._repr_latex_()
    assert latex.startswith(r"\begin{tabular}{lp{0.6\linewidth}}")
    assert r"$\alpha$(G) $\le$ 2" in latex

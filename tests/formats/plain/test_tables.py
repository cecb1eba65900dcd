"""Tables as pandas, R, Gephi and spreadsheets save them."""

import csv
import io
import random
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import symalg
from symalg.errors import FormatError
from symalg.formats.graphs.reading import read_graph
from symalg.formats.graphs.weights import read_weights
from symalg.groups.graphs.graph import ListedGraph
from tests.formats.samples import CITIES, SCHEME, graph, relations, tsp

PATH = [[0, 1], [1, 2]]


def written(rows, chance):
    """Save rows in one of a spreadsheet's dialects, perhaps with a margin and empty rows."""
    left, right = chance.choice([0, 0, 1]), chance.choice([0, 0, 2])
    rows = [[""] * left + list(row) + [""] * right for row in rows]
    for _ in range(chance.choice([0, 0, 3])):
        rows.insert(chance.randint(0, len(rows)), [""] * len(rows[0]))
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=chance.choice(",;\t"), quoting=quoting).writerows(rows)
    return buffer.getvalue()


def random_graph(chance):
    """Return the names of a connected graph's vertices, and its weight for each edge."""
    order = chance.randint(3, 7)
    spelling = chance.choice([None, None, "n{}", "New York {}", "Rome, {}"])
    names = [spelling.format(v) if spelling else v + 1 for v in range(order)]
    pairs = {(chance.randrange(v), v) for v in range(1, order)} | {(0, order - 1)}
    return names, {(names[u], names[v]): chance.choice([2, 3, 0.5]) for u, v in sorted(pairs)}


def edges_of(path):
    found = read_graph(path)
    weights = [None] * len(found.edges) if found.edge_weights is None else found.edge_weights
    ends = [frozenset(found.names[v] for v in edge) for edge in found.edges.tolist()]
    return dict(zip(ends, weights, strict=True))


def test_columns_are_found_by_their_names(saved):
    for seed in range(400):
        chance = random.Random(seed)
        _, weights = random_graph(chance)
        source, target = chance.choice([("Source", "Target"), ("u", "v"), ("from", "to"), "ij"])
        columns = {source: [u for u, _ in weights], target: [v for _, v in weights]}
        optional = {
            "Weight": list(weights.values()),
            "Id": range(len(weights)),
            "Label": [chance.choice(["", "a remark, or two", "x"]) for _ in weights],
            "Type": ["Undirected"] * len(weights),
        }
        columns |= {name: cells for name, cells in optional.items() if chance.random() < 0.5}
        names = chance.sample(list(columns), len(columns))
        rows = [names, *zip(*(columns[name] for name in names), strict=True)]
        if chance.random() < 0.5:
            rows = [[k - 1 if k else "", *row] for k, row in enumerate(rows)]
        contents = written(rows, chance)
        expected = {frozenset(e): w if "Weight" in names else None for e, w in weights.items()}
        assert edges_of(saved(contents)) == expected, contents


def test_a_labelled_matrix_is_read_in_every_dialect(saved):
    for seed in range(300):
        chance = random.Random(seed)
        names, weights = random_graph(chance)
        zero = chance.choice([0, 0, ""])
        rows = [
            [u, *(weights.get((u, v), weights.get((v, u), zero)) for v in names)] for u in names
        ]
        contents = written([["", *names], *rows], chance)
        assert edges_of(saved(contents)) == {frozenset(e): w for e, w in weights.items()}, contents


def test_weights_are_read_in_every_dialect(saved):
    for seed in range(300):
        chance = random.Random(seed)
        names, _ = random_graph(chance)
        weights = [chance.choice([2, 3, 0.5]) for _ in names]
        rows = [chance.choice([["node", "weight"], ["", "0"], ["Id", "score"]])]
        rows += zip(names, weights, strict=True)
        if rows[0][0] and chance.random() < 0.5:
            rows = [[k - 1 if k else "", *row] for k, row in enumerate(rows)]
        contents, edgeless = (
            written(rows, chance),
            ListedGraph(len(names), np.zeros((0, 2)), names=names),
        )
        assert read_weights(saved(contents), edgeless).tolist() == weights, contents


@pytest.mark.parametrize(
    ("contents", "weights", "warning"),
    [
        (",0,1\n0,0,1\n1,1,2", None, None),
        (",0,1,2\n0,1,2,5\n1,2,3,7", [5, 7], "column '2' was taken for the weights"),
        (",who,whom\n0,a,b\n1,b,c", None, None),
        ("id,who,whom\n0,1,2\n1,2,3", None, "'who' and 'whom' were taken"),
        ("Unnamed: 0,u,v\n0,1,2\n1,2,3", None, None),
        ('"","V1","V2"\n"1",1,2\n"2",2,3', None, None),
        ('"from" "to"\n"1" 1 2\n"2" 2 3', None, None),
        ('"who" "whom"\n"1" "a" "b"\n"2" "b" "c"', None, None),
        ("from to\n1 1 2\n2 2 3", None, "to number the rows"),
        ("   u  v\n0  1  2\n1  2  3", None, None),
        ("source,target,year\n1,2,2019\n2,3,2020", [2019, 2020], "column 'year' was taken"),
        ("who,whom,cost\na,b,5\nb,c,7", [5, 7], "column 'cost' was taken"),
        ("u,v\n1,2,5\n2,3,7", [5, 7], "column 3 was taken"),
        ("u,v,Remarks\n1,2,checked\n2,3,", None, "ignored: 'Remarks'"),
        ("source,target,weight\n1,2,\n2,3,", None, None),
        ("source,target,weight\nsource,a,5\na,target,7", [5, 7], None),
        ("Source;Target\nKöln 1;Köln 2\nKöln 2;Köln 3\n;\n", None, None),
        ("u\tv\tweight\n1\t2\t0,5\n2\t3\t1,250", [0.5, 1.25], None),
        ("u;v;weight\nA;B;1,5\nB;C;1.250,25", [1.5, 1250.25], "thousands separator"),
        ("u;v;weight\n1;2;1,5\n2;3;1 250,25", [1.5, 1250.25], "thousands separator"),
        ("u;v;weight\n1;2;1.250\n2;3;980", [1.25, 980], "decimal point"),
        ('u,v,weight\n1,2,"1,250.5"\n2,3,"2,000"', [1250.5, 2000], "thousands separator"),
        ("1;2;1'250\n2;3;7", [1250, 7], "thousands separator"),
        ('u,v,note\n1,2,"two\nlines"\n2,3,x', None, "ignored: 'note'"),
        ("u,v,\n1,2,0\n2,3,1", None, None),
        (",c,b,a,note\na,0,5,0,x\nb,7,0,5,x\nc,0,7,0,x", [5, 7], "'note' was ignored"),
        ("#,u,v\n1,1,2\n2,2,3", None, None),
        ("1,2 5\n2,3 7", [5, 7], None),
        ("1 2#first\n2 3#second", None, None),
        (",1,\n1,,1\n,1,", None, "empty cells were read as 0"),
        (",a,b,c\n0,0,5,0\n1,5,0,7\n2,0,7,0", [5, 7], None),
        ('"","X1","X2","X3"\n"1",0,5,0\n"2",5,0,7\n"3",0,7,0', [5, 7], None),
        ('"V1" "V2" "V3"\n"1" 0 5 0\n"2" 5 0 7\n"3" 0 7 0', [5, 7], None),
        ("0;1.250,5;0\n1.250,5;0;7\n0;7;0", [1250.5, 7], "thousands separator"),
    ],
)
def test_what_is_assumed_is_reported_once(contents, weights, warning, saved, caplog):
    assert graph(saved(contents)) == (3, PATH, weights)
    assert caplog.text.count(warning) == 1 if warning else not caplog.text


@pytest.mark.parametrize(
    ("contents", "reason"),
    [
        ("u,v\n,2\n2,3\n3,4\n4,5", "line 2: .*column 'u' is empty"),
        (",2\n2,3\n3,4\n4,5", "line 1: .*missing or empty"),
        ("u\tv\tnote\n1\t2\tx\n\t3\tx", "line 3: .*column 'u' is empty"),
        ("u,v,weight\n1,2,5\n,,\n2,3,", "line 4: .*column 'weight' is empty"),
        (",u,v", "line 1: no edge follows"),
        ("1,2,\n2,3,5\n3,4,1\n4,5,1", "line 1: .*missing or empty"),
        ("u,v,weight\n1,2,\n2,3,5\n3,4,1", "line 2: .*column 'weight' is empty"),
        ("u,v\n1,2\nNA,3\n3,4", "line 3: 'NA' is no number"),
        ("source;target;weight\n1;2;980\n2;3;2,500", "line 3: the comma in '2,500'"),
        ('1,2,"1,250"\n2,3,"2,500"', "line 1: the comma in '1,250'"),
        ("source,target,weight\n1,2,1,250\n2,3,2,500", "line 2: .*thousands separator"),
        ("a,b,5,x\nb,c,7,x", "line 1: .*first line of names"),
        ('u,v\na,"b\nb,c', "line 2: a quotation mark is not closed"),
        (",u,v\n0,1,2\n1,2,3.5", "line 3: the vertex 3.5 is not a whole number"),
    ],
)
def test_a_refusal_names_the_cause_and_line(contents, reason, saved):
    with pytest.raises(FormatError, match=reason):
        read_graph(saved(contents))


@pytest.mark.parametrize(
    "contents",
    ['"1,250.5"\n2\n3', "1;1.250,5\n2;2\n3;3", '"node" "weight"\n"1" 1 1250.5\n"2" 2 2\n"3" 3 3'],
)
def test_vertex_weights(contents, saved):
    weights = read_weights(saved(contents), ListedGraph(3, np.zeros((0, 2))))
    assert weights.tolist() == [Fraction(2501, 2), 2, 3]


def test_other_matrices(saved):
    assert relations(saved(",a,b,c\n0,0,1,2\n,,,\n1,2,0,1\n2,1,2,0\n,,,")) == SCHEME
    assert tsp(saved(";Bad Ems;Ulm;Hof\nBad Ems;0;3;4\nUlm;3;0;5\nHof;4;5;0")) == CITIES
    with pytest.raises(FormatError, match="line 2: the cell in column 2 is empty"):
        relations(saved("0,1,2\n2,,1\n1,2,0"))


@pytest.mark.parametrize("mark", ",;\t")
def test_an_empty_column_makes_no_smaller_matrix(mark, saved):
    for contents, column in ("0,1,\n2,0,\n1,2,\n", 3), (",1,2\n,0,1\n,2,0", 1), ("0,\n1,", 2):
        with pytest.raises(FormatError, match=f"line 1: column {column} of . is empty"):
            relations(saved(contents.replace(",", mark)))
    assert relations(saved("0,1,\n7,5,\n5,7,".replace(",", mark))) == [[7, 5], [5, 7]]
    for triangle in ",,,\n5,,,\n,7,,\n,,9,\n", ",5,,\n,,7,\n,,,9\n,,,\n":
        assert graph(saved(triangle.replace(",", mark))) == (4, [*PATH, [2, 3]], [5, 7, 9])


@pytest.mark.parametrize(
    ("contents", "in_doubt"),
    [
        ("0,1\n1,2\n2,3\n3,4\n", True),
        ('"0";"1"\r\n0;2\r\n2;3\r\n3;1\r\n', True),
        ("0\t1\t2\n1\t2\t5\n2\t3\t7\n3\t4\t9\n4\t5\t9", True),
        ("0,1\n1,2\n1,0\n2,3\n", False),
        ("source,target\n0,1\n1,2\n2,3\n", False),
        ("# a path\n0,1\n1,2\n2,3\n", False),
        ("0 1\n1 2\n2 3\n", False),
    ],
)
def test_the_default_names_of_pandas_are_not_silently_an_edge(contents, in_doubt, saved, caplog):
    assert [0, 1] in graph(saved(contents))[1]
    assert caplog.text.count("line 1 was read as an edge, but pandas") == in_doubt


@pytest.mark.parametrize("dtype", [np.uint32, float])
def test_matrix_market_entries_add_up_as_in_scipy(dtype, tmp_path, caplog):
    matrix = sp.coo_array(([2, 2, 4, 7, 7], ([0, 0, 1, 1, 2], [1, 1, 0, 2, 1])), dtype=dtype)
    scipy.io.mmwrite(path := tmp_path / "g.mtx", matrix, symmetry="general")
    assert graph(path) == (3, PATH, scipy.io.mmread(path).toarray()[[0, 1], [1, 2]].tolist())
    assert "added up" in caplog.text


def test_no_pattern_has_a_possessive_group():
    """They match wrongly before Python 3.11.5. Possessive single characters are sound."""
    for path in Path(symalg.__file__).parent.rglob("*.py"):
        assert not re.search(r"(?<!\\)\)([*+?]|\{[\d,]+\})\+|\(\?>", path.read_text("utf-8")), path

import logging
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import symalg
from symalg.formats.workdir import Workdir, read_checkpoint
from symalg.groups.orbitals import Orbitals
from symalg.runtime.checkpoints import using_store
from tests.program import program
from tests.published import CROSSING, DATA, ERDOS_RENYI

STAGES = ["group", "orbitals", "decomposition", "solve"]
SAMPLES = Path(__file__).parents[1] / "samples" / "workdir-1"

KILLED_RUN = """
import os, signal, sys, symalg
graph, workdir, stage = sys.argv[1:]
def progress(name, done, total):
    if name == stage and done >= 5 * (name == "solve"):
        os.kill(os.getpid(), signal.SIGKILL)
symalg.lovasz_theta(graph, prime=True, workdir=workdir, progress=progress)
"""


class Stop(Exception):
    pass


def stop_at(iteration):
    def progress(stage, done, total):
        if stage == "solve" and done == iteration:
            raise Stop

    return progress


def warnings(caplog):
    return [r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING]


@pytest.mark.parametrize("stage", STAGES)
def test_a_killed_run_repeats_no_finished_stage(stage, tmp_path):
    graph, workdir = tmp_path / "graph.txt", tmp_path / "work"
    np.savetxt(graph, symalg.graph("er:11").edges, "%d")
    killed = subprocess.run([sys.executable, "-c", KILLED_RUN, graph, workdir, stage])
    assert killed.returncode == -signal.SIGKILL

    done = program("theta", graph, "--prime", "--workdir", workdir, "--json")
    assert [name for name in STAGES if name in done.json["seconds"]] == STAGES[
        STAGES.index(stage) :
    ]
    assert ("took the iterate" in done.errors) == (stage == "solve")
    assert done.json["status"] == "optimal"
    assert done.json["value"] == pytest.approx(ERDOS_RENYI[11]["value"], rel=1e-6)

    again = program("theta", graph, "--prime", "--workdir", workdir, "--json").json
    assert not set(STAGES) & set(again["seconds"])
    assert again["value"] == done.json["value"]


@pytest.mark.parametrize("method", ["hkm", "dual-scaling"])
def test_the_solver_goes_on_from_its_iterate(method, tmp_path, monkeypatch):
    monkeypatch.setattr("symalg.runtime.checkpoints._WORK_PER_CHORE", 0)
    whole = symalg.crossing_bound(7, method=method).solution
    with pytest.raises(Stop):
        progress = stop_at(whole.iterations - 2)
        symalg.crossing_bound(7, method=method, workdir=tmp_path, progress=progress)
    rest = symalg.crossing_bound(7, method=method, workdir=tmp_path).solution
    assert rest.status == "optimal"
    assert rest.value == pytest.approx(CROSSING[7]["value"], rel=1e-6)
    assert rest.iterations < whole.iterations


def test_a_time_limit_is_not_saved_as_a_result(tmp_path):
    assert symalg.crossing_bound(7, workdir=tmp_path, time_limit=0).status == "limit"
    assert symalg.crossing_bound(7, workdir=tmp_path).status == "optimal"


def test_a_looser_result_does_not_answer_a_stricter_run(tmp_path):
    symalg.crossing_bound(7, workdir=tmp_path, tolerance=1e-2)
    assert symalg.crossing_bound(7, workdir=tmp_path).errors.worst <= 1e-7


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[content.rindex(b"\x93NUMPY") + 128] ^= 1
    path.write_bytes(content)


def change_an_array(path, name=None, change=lambda array: array[::-1]):
    arrays = dict(np.load(path))
    name = name or max(arrays, key=lambda name: arrays[name].size)
    np.savez(path, **arrays | {name: change(arrays[name].ravel()).reshape(arrays[name].shape)})


@pytest.mark.parametrize(
    "damage",
    [
        flip_a_bit,
        change_an_array,
        lambda path: change_an_array(path, "version", lambda version: version + 1),
        lambda path: path.write_bytes(path.read_bytes()[:-40]),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_text("notes"),
        lambda path: np.savez(path, format=np.array([{}], dtype=object)),
    ],
)
def test_a_damaged_file_is_named_and_computed_again(damage, tmp_path, caplog):
    first = symalg.lovasz_theta(nx.petersen_graph(), workdir=tmp_path)
    paths = sorted(tmp_path.iterdir())
    assert len(paths) == len(STAGES)
    for path in paths:
        damage(path)
    second = symalg.lovasz_theta(nx.petersen_graph(), workdir=tmp_path)
    assert second.value == first.value
    assert sorted(message.split()[0] for message in warnings(caplog)) == list(map(str, paths))


def test_the_files_of_another_problem_are_named_and_not_used(tmp_path, caplog):
    for name in ("cycle:5", "cycle:7"):
        value = symalg.lovasz_theta(name, workdir=tmp_path / name).value
    pairs = zip(*(sorted(folder.iterdir()) for folder in sorted(tmp_path.iterdir())), strict=True)
    for foreign, own in pairs:
        shutil.copy(foreign, own)
    assert symalg.lovasz_theta("cycle:7", workdir=tmp_path / "cycle:7").value == value
    assert ["another problem" in message for message in warnings(caplog)] == [True] * 3


def test_wrong_blocks_fail_their_check_despite_a_good_checksum(tmp_path, caplog):
    symalg.crossing_bound(7, workdir=tmp_path)
    (path,) = tmp_path.glob("blocks-*")
    key = str(np.load(path)["key"])
    arrays = read_checkpoint(path, "blocks", key)
    Workdir(tmp_path).save("blocks", key, {**arrays, "units": arrays["units"][::-1]})
    bound = symalg.crossing_bound(7, workdir=tmp_path)
    assert bound.value == pytest.approx(CROSSING[7]["value"], rel=1e-6)
    assert "multiply" in warnings(caplog)[0]


def test_saved_orbitals_of_an_intransitive_group_are_the_same(tmp_path):
    generators = [[1, 2, 0, 4, 3, 5, 7, 8, 6], [0, 2, 1, 3, 4, 5, 6, 8, 7]]
    with using_store(Workdir(tmp_path)):
        first, second = (Orbitals(symalg.PermutationGroup(generators)) for _ in range(2))
    for name in ("first", "second", "sizes", "transposed"):
        assert np.array_equal(getattr(first, name), getattr(second, name))
    assert np.array_equal(first.rows(np.arange(9)), second.rows(np.arange(9)))


def test_a_file_cannot_be_the_folder():
    done = program("crossing", 5, "--workdir", DATA / "clebsch.col")
    assert (done.code, "it is a file" in done.errors) == (2, True)


def test_the_samples_of_version_1_open():
    kinds = set()
    for path in SAMPLES.iterdir():
        kinds.add(kind := path.name.partition("-")[0])
        read_checkpoint(path, kind, str(np.load(path)["key"]))
    assert kinds == {"group", "orbitals", "blocks", "iterate", "solution"}


def test_a_run_resumes_from_the_samples_of_version_1(tmp_path, caplog):
    shutil.copytree(SAMPLES, tmp_path / "work")
    bound = symalg.lovasz_theta(DATA / "clebsch.col", workdir=tmp_path / "work")
    assert not {"group", "orbitals", "decomposition"} & set(bound.solution.seconds)
    assert (bound.value, warnings(caplog)) == (pytest.approx(6), [])

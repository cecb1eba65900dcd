import multiprocessing
import os
import signal
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import symalg
from symalg.groups.cyclic_orderings import CyclicOrderings
from symalg.runtime.executors import using_executor
from symalg.runtime.progress import run, stage
from tests.program import program
from tests.published import CROSSING


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr("symalg.runtime.executors._STEPS_PER_TASK", 20_000)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def integer_results():
    algebra = symalg.centralizer(CyclicOrderings(7).group)
    numbers = np.random.default_rng(0).integers(-(2**40), 2**40, algebra.dimension)
    element = algebra.element(numbers)
    constants = algebra.structure_constants()
    return constants.todense().tolist(), (element @ element.T).coefficients.tolist()


@pytest.mark.parametrize(
    "pool",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
)
def test_any_executor_gives_the_local_integers(pool):
    with pool(1) as executor, using_executor(executor):
        spread = integer_results()
    assert spread == integer_results()


def test_dask_gives_the_local_integers_and_gets_the_group_once(client):
    with using_executor(client.get_executor()):
        spread = integer_results()
        kept = [key for keys in client.has_what().values() for key in keys if "symalg-" in key]
    assert spread == integer_results()
    assert len(set(kept)) == 1


def test_the_command_takes_a_scheduler(client):
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    done = program("crossing", 7, "--scheduler", client.scheduler.address, "--json")
    assert done.json["value"] == pytest.approx(CROSSING[7]["value"], rel=1e-6)
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > before


def test_a_worker_may_die_halfway(client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(name, done, total):
        if victims and total and done >= total / 3:
            os.kill(victims.pop(), signal.SIGKILL)

    with using_executor(client), run(kill), stage("rows"):
        spread = integer_results()
    assert not victims
    assert spread == integer_results()


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("symalg.runtime.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = program("crossing", 5, "--scheduler", address, "--json")
    assert (done.code, address in done.json["error"]) == (2, True)


def test_the_algebra_and_its_decomposition_take_an_executor(monkeypatch):
    algebra = symalg.centralizer(CyclicOrderings(7).group)
    with ThreadPoolExecutor(1) as executor:
        submit, tasks = executor.submit, []
        monkeypatch.setattr(executor, "submit", lambda *task: tasks.append(task) or submit(*task))
        assert algebra.structure_constants(executor=executor).shape == (78, 78, 78)
        before = len(tasks)
        assert len(symalg.decompose(algebra, executor=executor).blocks) == 18
    assert 0 < before < len(tasks)


def test_what_is_no_executor_is_refused():
    with pytest.raises(symalg.InputError, match="submit"):
        symalg.crossing_bound(5, executor=2)

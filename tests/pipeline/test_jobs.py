"""Several processes give what one gives."""

import os

import numpy
import pytest
import threadpoolctl

import genova_py
from genova_py.errors import GenovaError
from genova_py.pipeline.batch import load_all, run_all
from genova_py.results import Failure
from genova_py.support import workers
from genova_py.support.workers import WorkerDied, Workers
from tests.helpers import genova


@pytest.mark.parametrize(
    ("arguments", "jobs"),
    [(["run", "good.yaml", "absent.yaml", "sites.yaml", "reml.yaml"], 2), (["simulate", "trials.yaml"], 3)],
)
def test_reports_notes_and_status_are_identical(batch, arguments, jobs):
    alone = genova(*arguments, "--format", "json")
    assert '"tables"' in alone.out
    assert genova(*arguments, "--format", "json", "--jobs", jobs) == alone


def test_a_task_in_this_process_has_one_thread_and_gives_the_others_back():
    def threads(_=None):
        return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}

    list(Workers().map(abs, [0]))  # loads every BLAS
    with threadpoolctl.threadpool_limits(2):
        assert (list(Workers().map(threads, [0])), threads()) == ([{1}], {2})


def test_other_processes_have_one_thread_and_go_on_in_order_after_one_dies():
    def work(number):
        if number == 1:
            os._exit(9)
        numpy.ones(1)  # so that BLAS is loaded
        return number, {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}

    found = list(Workers(2).map(work, range(12), lambda number, error: type(error)))
    assert found == [(0, {1}), WorkerDied, *((number, {1}) for number in range(2, 12))]


def test_a_run_that_kills_its_process_fails_alone(batch):
    def stage(plan, group):
        return os._exit(9) if plan.name == "reml" else len(group.data.scores)

    dead, good = run_all(load_all(["reml.yaml", "good.yaml"]), Workers(2), stage, lambda plan, found: found)
    assert isinstance(dead, Failure) and dead.status == 3 and "killed" in dead.message
    assert good == 36


def test_a_worker_of_another_release_refuses_the_work():
    with pytest.raises(GenovaError, match="same release"):
        workers._on_worker("0.0", abs, 1)


@pytest.mark.parametrize("jobs", [-2, 1.5, "2"])
def test_the_library_refuses_a_senseless_number_of_jobs(batch, jobs):
    with pytest.raises(GenovaError, match="number of processes"):
        genova_py.run("good.yaml", jobs=jobs)


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "odd://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1:99999"]
)
def test_a_malformed_address_is_refused_before_any_connection(address):
    with pytest.raises(GenovaError, match="cannot read the address"):
        Workers(scheduler=address)

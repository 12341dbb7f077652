"""A real Dask cluster on loopback, started with the commands in the manual."""

import os
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from genova_py.errors import GenovaError
from genova_py.pipeline import batch, experiment
from genova_py.report.simulated import simulation_run
from genova_py.support import workers
from genova_py.support.progress import display
from genova_py.support.workers import Workers
from tests.helpers import ROOT, genova

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs process groups")


class Cluster:
    """Its processes work in a folder of their own, so the relative paths of the data mean nothing to them."""

    def __init__(self, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        page = (ROOT / "docs" / "simulation.md").read_text("utf-8").replace("8786", str(port))
        lines = [shlex.split(line[2:]) for line in page.splitlines() if line.startswith("$ ")]
        self.commands = {words[1]: words for words in lines}
        self.address, self.folder, self.running = f"tcp://127.0.0.1:{port}", folder, []

    def start(self, role, genova=None):
        """`genova` is the text of a package that stands in for ours."""
        folder = self.folder
        if genova is not None:  # python -m looks in its own folder first
            folder = self.folder / f"other{len(list(self.folder.iterdir()))}"
            folder.mkdir()
            (folder / "genova_py.py").write_text(genova)
        process = subprocess.Popen(
            [sys.executable, "-m", *self.commands[role]],
            cwd=folder,
            env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)},
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.running.append(process)
        return process

    def kill(self, process):
        self.running.remove(process)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "cluster").mkdir()
    made = Cluster(tmp_path / "cluster")
    yield made
    for process in list(made.running):
        made.kill(process)


def study_with(workers, midway):
    """A study of 40 tasks, which calls `midway` when the fifth is done."""

    def watch(steps, total, label):
        for done, step in enumerate(steps):
            if done == 4:
                midway()
            yield step

    token = display.set(watch)
    try:
        [plan] = batch.load_all(["trials.yaml"])
        return simulation_run(plan, experiment.run_trials(plan, workers))
    finally:
        display.reset(token)


def test_a_cluster_gives_the_local_results_until_nothing_is_left_of_it(batch, cluster, monkeypatch):
    """One test, since a cluster takes seconds to start."""
    scheduler, first, second = map(cluster.start, ("scheduler", "worker", "worker"))
    remote = Workers(scheduler=cluster.address)
    with distributed.Client(cluster.address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

        _, command, example, *options = cluster.commands["simulate"]
        for arguments in (
            [command, ROOT / example, "--trials", 4],
            ["simulate", "trials.yaml", "sampled.yaml"],
            ["run", "good.yaml", "absent.yaml", "sites.yaml", "reml.yaml"],
        ):
            local = genova(*arguments, "--format", "json")
            assert '"tables"' in local.out
            assert genova(*arguments, "--format", "json", *options) == local
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(done) == 2 and min(done.values()) > 0

        assert study_with(remote, lambda: cluster.kill(first)) == study_with(Workers(), lambda: None)
        assert len(client.nthreads()) == 1

        for package, has in (
            ("__version__ = '0.9'", "genova 0.9"),
            ("raise ModuleNotFoundError", "no genova"),
        ):
            other = cluster.start("worker", package)
            client.wait_for_workers(2, timeout=120)
            done = genova("run", "good.yaml", "--scheduler", cluster.address)
            assert done.status == 2 and f"has {has}, and this command is genova" in done.err
            assert 'pip install ".[cluster]"' in done.err
            cluster.kill(other)
            while len(client.nthreads()) > 1:
                time.sleep(0.05)

    monkeypatch.setattr(workers, "WAIT", 0.3)
    with pytest.raises(GenovaError, match="has no workers"):
        study_with(remote, lambda: cluster.kill(second))

    def tasks():
        cluster.kill(scheduler)
        yield 1

    cluster.start("worker")
    monkeypatch.undo()
    monkeypatch.setattr(workers, "CONNECT", 2)
    with pytest.raises(GenovaError, match="stopped answering"):
        list(remote.map(abs, tasks()))
    done = genova("run", batch / "good.yaml", "--scheduler", cluster.address)
    assert (done.status, done.out) == (2, "") and "no Dask scheduler answers" in done.err

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest
from distributed import Client, LocalCluster

from benchmarks.orders import order_book
from sawplan import Job, check, load_plan, read_parts, solve
from tests.helpers import SAMPLES, run

JOB = Job(order_book(500, 5, 5), kerf=0, batch_parts=300)


@pytest.fixture(scope="module")
def local_plan():
    return solve(JOB)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_spawned_processes_give_the_local_plan(local_plan):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert solve(JOB, executor=executor) == local_plan
        check(solve(JOB, executor=executor, time_limit=0.5))


def test_the_scheduler_flag_gives_the_local_plan(client, tmp_path):
    source = SAMPLES / "kitchen.csv"
    done = run("solve", source, "--scheduler", client.scheduler.address, "--out", tmp_path, "--json", "--kerf", 0)
    assert json.loads(done.stdout)["parts"] == 64
    assert load_plan(tmp_path) == solve(read_parts(source, kerf=0))


def test_dask_gives_the_local_plan_when_a_worker_dies_midway(client, local_plan):
    killed = []

    def kill_a_busy_worker(progress):
        busy = [address for address, tasks in client.processing().items() if tasks]
        if progress.phase == "searching" and progress.done > 0.35 and busy and not killed:
            nanny = next(each for each in client.cluster.workers.values() if each.worker_address == busy[0])
            nanny.process.process._process.kill()
            killed.append(busy[0])

    assert solve(JOB, executor=client.get_executor(pure=False), progress=kill_a_busy_worker) == local_plan
    assert killed[0] not in client.nthreads()

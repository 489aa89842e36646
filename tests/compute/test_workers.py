"""Workers that die, and workers whose owner does."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from goldvol.compute.runner import Runner
from goldvol.errors import GoldvolError

OWNER = """
import os, time
from goldvol.compute.runner import Runner

def work():
    print(os.getpid(), flush=True)
    time.sleep(60)

Runner(jobs=2).map(work, [(), ()])
"""


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_worker_that_dies_is_reported():
    with pytest.raises(GoldvolError, match="worker process died"):
        Runner(jobs=2).map(os._exit, [(1,), (1,)])


def test_workers_end_when_their_owner_is_killed():
    with subprocess.Popen([sys.executable, "-c", OWNER], stdout=subprocess.PIPE) as owner:
        assert owner.stdout.readline()
        family = psutil.Process(owner.pid).children(recursive=True)
        owner.kill()
    deadline = time.monotonic() + 30
    while (left := list(filter(is_alive, family))) and time.monotonic() < deadline:
        time.sleep(0.1)
    for process in left:
        process.kill()
    assert len(family) >= 2 and not left

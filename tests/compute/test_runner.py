import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

from goldvol.compute import runner as runners
from goldvol.compute.fingerprint import fingerprints
from goldvol.compute.runner import Runner
from goldvol.compute.store import Store
from goldvol.models.design import trailing_mean

VALUES = np.arange(10.0)
LONG_RUN = """
import sys
import numpy as np
from goldvol.compute.fingerprint import fingerprints
from goldvol.compute.runner import Runner
from goldvol.models.design import trailing_mean
Runner(cache=sys.argv[1]).map(trailing_mean, [(np.arange(2000.0), days) for days in range(1, 300)])
"""


@pytest.fixture
def computed(monkeypatch):
    positions = []
    run = runners.run_locally

    def spy(tasks, jobs):
        positions.extend(task.position for task in tasks)
        return run(tasks, jobs)

    monkeypatch.setattr(runners, "run_locally", spy)
    return positions


def entries(folder):
    return list(folder.glob("??/[0-9a-f]*"))


def test_only_new_tasks_are_computed(tmp_path, computed):
    Runner(cache=tmp_path).map(trailing_mean, [(VALUES, 2)])
    results = Runner(cache=tmp_path).map(trailing_mean, [(VALUES, 2), (VALUES, 10), (VALUES + 1, 10)])
    assert computed == [0, 1, 2]
    assert [result[0] for result in results] == [0.5, 4.5, 5.5]


def test_a_damaged_entry_is_computed_again(tmp_path, computed):
    Runner(cache=tmp_path).call(trailing_mean, VALUES, 10)
    (entry,) = entries(tmp_path)
    entry.write_bytes(entry.read_bytes()[:-20])
    assert Runner(cache=tmp_path).call(trailing_mean, VALUES, 10) == [4.5]
    assert computed == [0, 0]


def test_code_from_outside_the_package_is_never_cached(tmp_path):
    assert [Runner(cache=tmp_path).call(lambda k=k: k) for k in (1, 2)] == [1, 2]
    assert not entries(tmp_path)


def test_a_killed_run_resumes_from_its_finished_tasks(tmp_path, computed, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", LONG_RUN, str(tmp_path)]) as run:
        while len(entries(tmp_path)) < 5 and run.poll() is None:
            time.sleep(0.002)
        run.kill()
    finished = len(entries(tmp_path))
    monkeypatch.setattr(Store, "write", lambda *arguments: None)
    results = Runner(cache=tmp_path).map(trailing_mean, [(np.arange(2000.0), days) for days in range(1, 300)])
    assert 5 <= finished < 299
    assert len(computed) == 299 - finished
    assert [result[0] for result in results] == [(days - 1) / 2 for days in range(1, 300)]


def test_a_task_that_another_process_has_claimed_is_passed_over_and_then_read(tmp_path, monkeypatch):
    calls, store = [(VALUES, 2), (VALUES, 10)], Store(tmp_path)
    first = fingerprints(trailing_mean, calls)[0].key
    with ExitStack() as other:
        other.enter_context(store.claim([first], wait=True))

        def run(tasks, jobs):
            store.write(first, "from the other process")
            other.close()
            return [(task.position, "from this one") for task in tasks]

        monkeypatch.setattr(runners, "run_locally", run)
        assert Runner(cache=tmp_path).map(trailing_mean, calls) == ["from the other process", "from this one"]

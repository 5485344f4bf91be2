import errno
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from toy_tasks import faulty, total

from networks.errors import InputError
from planner.execution.runner import StoredRunner, in_process
from planner.execution.store import Store
from planner.execution.tasks import Shared, SolveError, Task

A, B, C = (letter * 64 for letter in "abc")
ARRAYS = {"file": np.arange(6.0).reshape(2, 3).T, "a/b": np.array("été"), "none": np.empty((0, 2), int)}


def test_arrays_come_back_exactly(tmp_path):
    Store(tmp_path, pytest.fail).put(A, ARRAYS)
    np.testing.assert_equal(Store(tmp_path, pytest.fail).get(A), ARRAYS)
    assert Store(tmp_path, pytest.fail).get(B) is None


def test_damage_anywhere_never_gives_a_wrong_result(tmp_path):
    warned = []
    store = Store(tmp_path, warned.append)
    store.put(A, ARRAYS)
    [path] = tmp_path.rglob("*.npz")
    whole = path.read_bytes()
    for position in range(0, len(whole), 3):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :])
        if (arrays := store.get(A)) is not None:  # such as a zip member's date
            np.testing.assert_equal(arrays, ARRAYS)
    for size in (0, 100, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert store.get(A) is None
    path.with_name(f"{B}.npz").write_bytes(whole)
    assert store.get(B) is None
    assert "damaged" in warned[0]


def test_only_changed_or_damaged_tasks_are_computed_and_time_is_counted_either_way(tmp_path):
    warned = []

    def run(values):
        runner = StoredRunner(in_process, Store(tmp_path, warned.append))
        results = runner.run([Task("sum", total, (Shared.of(each), 0)) for each in values])
        assert [result["sum"] for result in results] == [sum(each) for each in values]
        assert runner.seconds >= 2.0 * len(values)  # what the toy task claims for itself
        return dict(runner.counts)

    assert run([[1, 2], [3]]) == {"computed": 2}
    next(tmp_path.rglob("*.npz")).write_bytes(b"junk")
    assert run([[1, 2], [3]]) == {"computed": 1, "reused": 1}
    assert run([[1, 2.5], [3], [1, 2]]) == {"computed": 1, "reused": 2}
    assert len(warned) == 1


def test_results_before_a_fault_in_the_same_batch_are_kept(tmp_path):
    store, good = Store(tmp_path, pytest.fail), Task("sum", total, ([1], 1))
    with pytest.raises(SolveError):
        StoredRunner(in_process, store).run([good, Task("bad", faulty, ("give up", 9))])
    assert store.get(good.key)["sum"] == 2


def test_runs_that_share_a_store_never_see_half_an_entry(tmp_path):
    warned, arrays = [], {"x": np.arange(50_000)}

    def churn(_):
        store = Store(tmp_path, warned.append)
        for _ in range(10):
            store.put(A, arrays)
            np.testing.assert_equal(store.get(A), arrays)

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(churn, range(4)))
    assert not warned


def test_the_cap_evicts_what_was_used_longest_ago_and_nothing_foreign(tmp_path):
    store, arrays = Store(tmp_path, pytest.fail, cap=25_000), {"x": np.zeros(1250)}  # 10 kB each
    store.put(A, arrays)
    store.put(B, arrays)
    [folder] = tmp_path.iterdir()
    for age, name in enumerate([f"{A}.npz", f"{B}.npz", "mine.npz", f"{A}.{'0' * 32}.part"]):
        (folder / name).touch()
        os.utime(folder / name, (age, age))
    store.get(A)
    store.put(C, arrays)
    assert {path.name for path in folder.iterdir()} == {f"{A}.npz", f"{C}.npz", "mine.npz"}


def test_a_full_disk_is_a_warning_and_leaves_no_scrap(tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np.lib.format, "write_array", full)
    warned = []
    [result] = StoredRunner(in_process, Store(tmp_path, warned.append)).run([Task("sum", total, ([1], 1))])
    assert result["sum"] == 2
    assert "No space left on device" in warned[0]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_cap_that_is_no_size_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("TAILRACE_STORE_GB", "lots")
    with pytest.raises(InputError, match="TAILRACE_STORE_GB"):
        Store(tmp_path, pytest.fail)

import pytest

from networks.errors import InputError
from planner.execution import machine


def fit(workers, gigabytes, flexible):
    """Each worker needs 3 GB, and the client 1."""
    return machine.workers_that_fit("big", lambda _: (3e9, 1e9), workers, gigabytes * 1e9, flexible, False)


@pytest.fixture(autouse=True)
def no_ulimit(monkeypatch):
    monkeypatch.setattr(machine, "process_limit", lambda: float("inf"))


def test_default_workers_shrink_to_fit():
    assert [fit(8, gigabytes, True) for gigabytes in (100, 10, 9.9, 4)] == [8, 3, 2, 1]


def test_workers_that_were_asked_for_are_refused_with_the_number_that_fits():
    with pytest.raises(InputError, match=r"25\.0 GB of memory with 8 workers, and 10\.0 GB .* `workers=3`"):
        fit(8, 10, False)


@pytest.mark.parametrize(("workers", "flexible"), [(8, True), (1, False), (0, False)])
def test_a_case_too_large_for_one_worker_is_refused(workers, flexible):
    with pytest.raises(InputError, match=r"about 4\.0 GB of memory, and 3\.9 GB .*`years`"):
        fit(workers, 3.9, flexible)


def test_a_limit_on_each_process_is_heeded(monkeypatch):
    monkeypatch.setattr(machine, "process_limit", lambda: 2e9)
    with pytest.raises(InputError, match=r"3\.0 GB of memory in one process"):
        fit(1, 100, True)

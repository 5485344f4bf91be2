from contextlib import ExitStack

import pytest
from distributed.comm import inproc

from planner.execution.connection import start_local


def test_a_local_cluster_is_named_without_looking_for_a_route(monkeypatch):
    monkeypatch.setattr(inproc.global_manager, "_ip", None)
    monkeypatch.setattr(inproc, "get_ip", lambda *_: pytest.fail("Dask looked for a route"))
    with ExitStack() as stack:
        assert start_local(1, stack).scheduler.address.startswith("inproc://127.0.0.1/")

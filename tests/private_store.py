"""Import this fixture in the conftest of any tests that run a command, to keep them off the user's store."""

import pytest


@pytest.fixture(autouse=True)
def store(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("store")
    monkeypatch.setenv("TAILRACE_STORE", str(folder))
    monkeypatch.delenv("TAILRACE_STORE_GB", raising=False)
    return folder

import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk all that the libraries made on import


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _never_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _never_skipped_in_ci((yield))


def _never_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"CI must run every test: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    """The folder of design examples and public data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the public data and design examples in ../shared")
    return folder


@pytest.fixture(autouse=True)
def store(tmp_path_factory, monkeypatch):
    """A run store of the test's own, in place of the user's."""
    folder = tmp_path_factory.mktemp("store")
    monkeypatch.setenv("TAILRACE_STORE", str(folder))
    monkeypatch.delenv("TAILRACE_STORE_GB", raising=False)
    return folder

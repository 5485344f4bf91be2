import gzip
import hashlib

import pandas as pd
import pytest
from file_server import serving

from networks import InputError
from networks.importers.downloads import PinnedFiles

CONTENT = b"a,b\n1,2\n"
PUBLISHED = "owner/repo/abc123/Some data/table.csv"
REGISTRY = pd.DataFrame(
    [
        [
            "local/table.csv.gz",
            "owner/repo",
            "abc123",
            "Some data/table.csv",
            hashlib.sha256(CONTENT).hexdigest(),
        ]
    ],
    columns=["file", "repository", "commit", "path", "sha256"],
)


def download():
    return PinnedFiles(REGISTRY, None).read("local/table.csv.gz")


def test_a_file_is_downloaded_once_and_again_if_the_cache_is_damaged(tmp_path, monkeypatch):
    with serving({PUBLISHED: CONTENT}, tmp_path, monkeypatch) as requests:
        assert download() == download() == CONTENT
        assert requests == [PUBLISHED]
        (cached,) = tmp_path.iterdir()
        cached.write_bytes(b"a,b\n")
        assert download() == CONTENT


@pytest.mark.parametrize(("files", "message"), [({}, "404"), ({PUBLISHED: b"a,b\n1,3\n"}, "hash differs")])
def test_a_bad_download_is_refused_and_not_kept(tmp_path, monkeypatch, files, message):
    with serving(files, tmp_path, monkeypatch), pytest.raises(InputError, match=message):
        download()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("content", [CONTENT, gzip.compress(CONTENT, 1), gzip.compress(CONTENT, 9)])
def test_a_local_copy_is_checked_by_its_published_bytes(tmp_path, content):
    (tmp_path / "local").mkdir()
    (tmp_path / "local/table.csv.gz").write_bytes(content)
    assert PinnedFiles(REGISTRY, tmp_path).table("local/table.csv.gz").to_dict("list") == {"a": [1], "b": [2]}


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "is missing"), (gzip.compress(CONTENT)[:-9], "cannot be read"), (b"a,b\n", "hash differs")],
)
def test_a_bad_local_copy_is_named(tmp_path, content, message):
    (tmp_path / "local").mkdir()
    if content:
        (tmp_path / "local/table.csv.gz").write_bytes(content)
    with pytest.raises(InputError, match=rf"table\.csv\.gz: .*{message}"):
        PinnedFiles(REGISTRY, tmp_path).read("local/table.csv.gz")

"""Pinned public files, read from a local folder or downloaded, and checked against their hashes."""

import gzip
import hashlib
import io
import os
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from networks.errors import Fault, InputError

HOST = "https://raw.githubusercontent.com"


class PinnedFiles:
    """The files of a registry with the columns `file`, `repository`, `commit`, `path` and `sha256`.

    `file` is the place in a local folder, where it may be gzipped although the published file is not. The
    hash is of the published bytes. Without a folder, files are downloaded once into the user's cache.
    """

    def __init__(self, registry: pd.DataFrame, folder: Path | None) -> None:
        self.registry = registry.set_index("file")
        self.folder = folder
        self.used: set[str] = set()
        if folder is not None and not folder.is_dir():
            fix = "Name the folder that holds the data, or leave it out to download the files."
            raise InputError(Fault(str(folder), "there is no such folder", fix))

    def url(self, file: str) -> str:
        """The address of a file at its pinned commit."""
        row = self.registry.loc[file]
        return f"{HOST}/{row['repository']}/{row['commit']}/{quote(row['path'])}"

    def read(self, file: str) -> bytes:
        """The file's checked content, uncompressed."""
        content = self._download(file) if self.folder is None else self._local(self.folder / file, file)
        self.used.add(file)
        return gzip.decompress(content) if self.registry.at[file, "path"].endswith(".gz") else content

    def table(self, file: str, **options: Any) -> pd.DataFrame:
        """Read a file as CSV, with the options of `pandas.read_csv`."""
        return pd.read_csv(io.BytesIO(self.read(file)), **options)

    def _local(self, path: Path, file: str) -> bytes:
        fix = f"Get it from {self.url(file)}, or leave out the data folder to download every file."
        try:
            content = path.read_bytes()
            if content.startswith(b"\x1f\x8b") and not self.registry.at[file, "path"].endswith(".gz"):
                content = gzip.decompress(content)
        except FileNotFoundError:
            raise InputError(Fault(str(path), "the file is missing", fix)) from None
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(Fault(str(path), f"the file cannot be read ({error})", fix)) from None
        if hashlib.sha256(content).hexdigest() != self.registry.at[file, "sha256"]:
            raise InputError(
                Fault(str(path), "the file is damaged or changed: its SHA-256 hash differs", fix)
            )
        return content

    def _download(self, file: str) -> bytes:
        import pooch

        row, url = self.registry.loc[file], self.url(file)
        name = f"{row['sha256'][:12]}-{Path(row['path']).name}"
        cache = Path(os.environ.get("TAILRACE_DOWNLOADS") or pooch.os_cache("tailrace") / "downloads")
        try:
            return Path(pooch.retrieve(url, f"sha256:{row['sha256']}", name, cache)).read_bytes()
        except ValueError:
            problem = "the download is damaged or changed: its SHA-256 hash differs"
        except OSError as error:  # the errors of requests derive from it
            problem = f"the download failed ({error})"
        raise InputError(Fault(url, problem, "Try again, or name a folder that holds the data."))

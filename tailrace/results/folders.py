"""The one writer of folders of results."""

import shutil
from pathlib import Path

from networks.io.files import atomic_folder, write_csv
from networks.wording import for_caller
from tailrace.console.terminal import to_json
from tailrace.results.kind import FORMAT, RECORD
from tailrace.results.out_folder import check_out as check_out
from tailrace.results.out_folder import earlier_results
from tailrace.results.saved import Saved


def write_folder(folder: Path, saved: Saved, overwrite: bool = False, keep: Path | None = None) -> None:
    """Write all of the results or none of them. `keep` is a file of the folder's that stays as it is."""
    try:
        with atomic_folder(folder, overwrite, recognise=earlier_results) as draft:
            _fill(draft, saved)
            if keep:
                shutil.copyfile(keep, draft / keep.name)
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as either
        reason = getattr(error, "strerror", None) or error
        fix = "Make room or choose another --out, and run this again: the work that is in the run store will"
        raise OSError(
            for_caller(f"Cannot write {folder} ({reason}). Is the disk full? {fix} not be redone.")
        ) from error


def _fill(folder: Path, saved: Saved) -> None:
    """The record is written last, so that a newer file is known to have been edited."""
    kind, result, run = saved.kind, saved.outcome, saved.record
    folder.mkdir(parents=True, exist_ok=True)
    for place, part in kind.parts(result, run).items():
        (write_folder if kind.parts_stand_alone else _fill)(folder / place, Saved(*part))
    record = {"format": FORMAT, **run, **kind.write(folder, result, run)}
    for name, table in kind.tables(result).items():
        path = folder / kind.home / f"{name}.csv"
        path.parent.mkdir(exist_ok=True)
        write_csv(table, path, **kind.formats.get(name, {}))
    (folder / kind.home / RECORD).write_text(to_json(record) + "\n", encoding="utf-8")

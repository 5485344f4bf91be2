"""How the time to read a case grows with its size, and how soon a file over a limit is refused.

Run `python scripts/benchmarks/reading.py CASE`, where the case's series hold one year. Times are CPU seconds.
"""

import gzip
import shutil
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from networks import InputError, read_case, write_case
from networks.io import limits
from networks.io.files import unprotect
from networks.schema import SERIES, TABLES

TIMES = 10
Tables = dict[str, pd.DataFrame]


def side_by_side(tables: Tables) -> Tables:
    """Copies of the whole system, each with names and series of its own."""

    def copy(name: str, frame: pd.DataFrame, mark: str) -> pd.DataFrame:
        if name in SERIES:
            return frame.set_index("time").add_prefix(mark)
        frame = frame.copy()
        for column in (column for column in TABLES[name].columns if column.name in frame):
            cells = frame[column.name]
            if column.series:
                frame[column.name] = cells.mask(
                    pd.to_numeric(cells, "coerce").isna() & (cells != ""), mark + cells
                )
            elif column.refers_to or column == TABLES[name].columns[0]:
                frame[column.name] = cells.mask(~cells.isin(["", column.or_word]), mark + cells)
        return frame

    copies = {name: [copy(name, frame, f"{n} ") for n in range(TIMES)] for name, frame in tables.items()}
    return {
        name: pd.concat(parts, axis=1).reset_index() if name in SERIES else pd.concat(parts)
        for name, parts in copies.items()
    }


def year_after_year(tables: Tables, first: int, count: int) -> Tables:
    """With each series written out for every year."""
    return {
        name: pd.concat(frame.assign(time=str(first + n) + frame["time"].str[4:]) for n in range(count))
        if name in SERIES
        else frame
        for name, frame in tables.items()
    }


def save(tables: Tables, folder: Path, keys: str, european: bool) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "case.yaml").write_text(keys, "utf-8")
    for name, frame in tables.items():
        text = frame.to_csv(index=False, sep=";" if european else ",")
        if european and name in SERIES:
            dated = pd.Series([text.replace(".", ",")]).str.replace(
                r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", regex=True
            )
            text = dated[0]
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def growth(source: str, scratch: Path) -> Iterator[str]:
    case = read_case(source)
    first = int(case.years[0])
    write_case(case.first_years(1), scratch / "plain")
    tables = {
        file.name.split(".")[0]: pd.read_csv(file, dtype=str, keep_default_na=False).rename(columns=unprotect)
        for file in (scratch / "plain").glob("*.csv*")
    }
    keys = (scratch / "plain" / "case.yaml").read_text("utf-8")

    def timed(own: Tables, years: int, european: bool) -> float:
        text = keys.replace("count: 1}", f"count: {years}}}") + 'decimal_mark: "."\n'
        folder = save(own, scratch / "case", text, european)
        return min(seconds(lambda: read_case(folder)) for _ in range(2))

    whole = len(case.years)
    for label, european in (("plain", False), ("semicolons, decimal commas, day first", True)):
        for what, small, large in (
            ("assets and columns", (tables, whole), (side_by_side(tables), whole)),
            ("years of rows", (tables, 1), (year_after_year(tables, first, TIMES), TIMES)),
        ):
            one, ten = timed(*small, european), timed(*large, european)
            yield f"{TIMES} times the {what}, {label}: {one:.2f} s to {ten:.2f} s, {ten / one:.1f} times"


def refusals(scratch: Path) -> Iterator[str]:
    def sparse(path: Path) -> None:
        with path.open("wb") as file:
            file.truncate(limits.FILE_BYTES + 1)

    def packed(path: Path) -> None:
        path.write_bytes(gzip.compress(b"0" * 2**24) * (limits.UNPACKED_BYTES // 2**24 + 1))

    def book(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("sheet.xml", "")
            archive.infolist()[0].file_size = limits.UNPACKED_BYTES + 1

    def text(content: str) -> Callable[[Path], object]:
        return lambda path: path.write_text(content)

    laughs = "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(10))
    wrong: dict[str, tuple[str, Callable[[Path], object]]] = {
        "file size": ("load.csv", sparse),
        "unpacked gzip": ("load.csv", packed),
        "unpacked workbook": ("load.csv", book),
        "YAML nesting": ("case.yaml", text("a: " + "[" * 500_000)),
        "YAML aliases": ("case.yaml", text(f"a0: &a0 x\n{laughs}")),
        "years": ("case.yaml", text("format: 1\nyears: {first: 2025, count: 1000000000}")),
        "assets": ("nodes.csv", text("node\n" + "".join(f"n{n}\n" for n in range(10 * limits.ASSETS)))),
        "columns": ("load.csv", text("time" + ",a" * 10 * limits.COLUMNS + "\n")),
    }
    tutorial = read_case("tutorial")
    for number, (limit, (file, write)) in enumerate(wrong.items()):
        folder = scratch / f"wrong-{number}"
        write_case(tutorial, folder)
        write(folder / file)
        start = time.process_time()
        try:
            read_case(folder)
        except InputError as error:
            yield f"{limit}: refused in {time.process_time() - start:.2f} s. {error.faults[0]}"
        else:
            yield f"{limit}: NOT refused"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for lines in (growth(sys.argv[1], Path(temporary)), refusals(Path(temporary))):
            for line in lines:
                print(line, flush=True)

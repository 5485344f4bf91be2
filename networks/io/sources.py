"""Finds a case's settings and tables in a folder or a workbook."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from networks import catalogue
from networks.errors import Fault, InputError
from networks.findings import Findings, nearest
from networks.io import limits
from networks.io.settings_reader import Keys, keys_from_rows, keys_from_yaml
from networks.io.sheets.compression import read_bytes
from networks.io.sheets.formats import SUFFIXES, read_sheet
from networks.io.sheets.sheet import Sheet, header_key
from networks.io.sheets.text_files import decode
from networks.io.sheets.workbooks import open_workbook
from networks.io.timeseries.long_tables import widened
from networks.schema import RIVER_TABLES, SERIES, TABLES

NAMES = (*TABLES, *SERIES)
_COMMON = {"limits", *(table.name for table in RIVER_TABLES)}
_YAML = ("case.yaml", "case.yml")
_SETTINGS_SHEETS = ("case", "case.yaml", "settings")
_NOT_TABLES = (*_SETTINGS_SHEETS, "plan", "prices", "notes", "sources")  # expected beside a case's tables
_BOOKS = (".xlsx", ".xlsm", ".xls")
_LAST_RESORT = (".xls", ".xlsm", ".txt", ".csv.txt", ".csv.csv", ".gz")  # read if the table has no other file
_UNREAD = (".xlsb", ".ods", ".numbers", ".csv.zip")

# Given the headers to look for and the case's encoding, an opener reads one table.
Opener = Callable[[Collection[str], str | None], Sheet]


@dataclass(frozen=True)
class Source:
    """Where a case is read from: its settings as written, and a function that opens each table."""

    name: str
    keys: Keys
    tables: Mapping[str, Opener]
    label: str = "{}.csv"  # what to call a table that is not there

    def __post_init__(self) -> None:
        """A series opens with a column for each name, whether it was saved wide or long."""

        def wide(name: str, opener: Opener) -> Opener:
            return lambda expected, encoding: widened(opener(expected, encoding), name)

        tables = {name: wide(name, own) if name in SERIES else own for name, own in self.tables.items()}
        object.__setattr__(self, "tables", tables)


def open_source(source: str | Path, findings: Findings) -> Source:
    """A folder, its `case.yaml`, a workbook, or the name of a bundled case."""
    path = Path(source).expanduser()
    bundled = catalogue.bundled_cases()
    if not path.is_dir() and str(source) in bundled:
        path = catalogue.BUNDLED / source
    if path.is_dir():
        return _folder(path, findings)
    if path.is_file() and path.name.casefold() in _YAML:
        return _folder(path.parent, findings)
    if path.is_file() and path.suffix.casefold() in _BOOKS:
        return _workbook(path, path.stem, None, findings)
    near = nearest(str(source), bundled)
    fix = f"Give a folder with a case.yaml, a workbook, or a bundled case ({', '.join(bundled)})."
    problem = "is a file, not a case" if path.exists() else "there is no such folder or bundled case"
    raise InputError(Fault(str(source), problem, f"Did you mean {near!r}? {fix}" if near else fix))


def _folder(folder: Path, findings: Findings) -> Source:
    try:
        paths = {path.name: path for path in sorted(folder.iterdir()) if path.name[0] not in ".~"}
    except OSError as error:
        raise InputError(
            Fault(str(folder), f"cannot be read: {error.strerror}", "Check its permissions.")
        ) from error
    name = folder.resolve().name
    configs = [file for file in paths if file.casefold() in _YAML]
    books = [path for file, path in paths.items() if file.casefold() == "case.xlsx"]
    for file in configs[1:]:
        findings.add(file, f"the settings are also in {configs[0]}", "Keep one of the two.")
    keys = None
    with findings.collecting():
        for file in configs[:1]:
            text = decode(file, read_bytes(paths[file], limits.YAML_BYTES), None, findings)
            keys = keys_from_yaml(file, text, findings)
    if not configs and not books:
        near = nearest("case.yaml", paths, 0.75)
        fix = "Give a case's folder, or start one with `tailrace new`."
        fix = f"Rename {near} to case.yaml." if near else fix
        raise InputError(Fault(str(folder / "case.yaml"), "this file is missing", fix))
    if configs and keys is None:
        keys = Keys(configs[0], None)

    stems, spare, foreign = {}, {}, {}
    for file in paths:
        stem = file.casefold().split(".")[0]
        suffix = file.casefold().removeprefix(stem)
        if suffix in SUFFIXES:
            stems[file] = stem
        elif suffix in _LAST_RESORT and header_key(stem) in NAMES:
            spare[file] = header_key(stem)
        elif suffix in _UNREAD and header_key(stem) in NAMES:
            foreign[file] = header_key(stem)
    book = _workbook(books[0], name, keys, findings) if books else None
    taken = {*map(header_key, stems.values()), *(book.tables if book else ())}
    files = _match(stems | {file: table for file, table in spare.items() if table not in taken}, findings)
    tables: dict[str, Opener] = dict(book.tables) if book else {}
    for table, file in files.items():
        if table in tables:
            findings.add(file, f"the table {table} is also in {books[0].name}", "Keep one of the two.")
        tables[table] = partial(read_sheet, paths[file], table, findings=findings)
    for file, table in foreign.items():
        if table not in tables:
            findings.add(file, "tables of this kind are not read", f"Save it as {table}.csv or {table}.xlsx.")
    return Source(name, book.keys if book else keys or Keys("case.yaml", None), tables)


def _workbook(path: Path, name: str, keys: Keys | None, findings: Findings) -> Source:
    book = open_workbook(path.name, read_bytes(path))
    if book is None:
        raise InputError(Fault(path.name, "is not a workbook", "Save it again, as .xlsx."))
    labels = {f"{path.name}, sheet {title}": title for title in book.titles}
    for label, title in labels.items():
        if header_key(title) in _SETTINGS_SHEETS:
            if keys is not None:
                findings.add(label, f"the settings are also in {keys.file}", "Keep one of the two.")
            keys = keys_from_rows(label, book.pairs(title, label, findings), findings)
    if keys is None:
        fix = "Add a sheet `case` with a key of case.yaml and its value on each row."
        raise InputError(Fault(path.name, "has no sheet of settings", fix))

    def opener(label: str) -> Opener:
        return lambda expected, _: book.sheet(labels[label], label, expected, findings)

    stems = {label: title.casefold().removesuffix(".csv") for label, title in labels.items()}
    tables = {table: opener(label) for table, label in _match(stems, findings).items()}
    return Source(name, keys, tables, f"{path.name}, sheet {{}}")


def _match(stems: Mapping[str, str], findings: Findings) -> dict[str, str]:
    """The file or sheet of each table. Others are left alone, unless they look like an absent table."""
    found: dict[str, str] = {}
    for file, stem in stems.items():
        table = header_key(stem)
        if table in found:
            findings.add(file, f"the table {table} is also in {found[table]}", "Keep one of the two.")
        elif table in NAMES:
            found[table] = file
    for file, stem in stems.items():
        if (table := header_key(stem)) in (*NAMES, *_NOT_TABLES):
            continue
        # Cases keep other files with names near to these, such as `reservoirs` or `plants`.
        near = nearest(table, set(NAMES) - _COMMON, 0.75) or nearest(table, _COMMON, 0.88)
        if near and (near not in found or stem.endswith("_by_year")):
            fix = f"Did you mean {near!r}? Rename it, or move it out of the case."
            findings.add(file, "no table has this name, so it would not be read", fix)
        else:
            findings.note(file, "is not one of a case's tables, and was not read")
    return found

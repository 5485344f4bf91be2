from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tailrace.console.flags import Json, flag
from tailrace.console.terminal import paragraph, print_json, table


def series(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files as their publisher saved them.")],
    out: Annotated[
        Path | None, flag("--out FILE", "The table to write.  [default: list the columns]")
    ] = None,
    column: Annotated[
        list[str] | None, flag("--column NAME=SOURCE", "Write this column, under this name.  [default: all]")
    ] = None,
    unit: Annotated[
        str | None, flag("--unit UNIT", "Turn water or power into this unit.  [default: the case's]")
    ] = None,
    capacity: Annotated[
        list[float] | None, flag("--capacity MW", "Divide by this, for availability. One, or one a column.")
    ] = None,
    year: Annotated[int | None, flag("--year YEAR", "Keep only this year.")] = None,
    time_zone: Annotated[
        str | None, flag("--time-zone ZONE", "Write on this zone's standard time.  [default: the case's]")
    ] = None,
    file_zone: Annotated[str | None, flag("--file-zone ZONE", "The clock of a file that names none.")] = None,
    labels: Annotated[str | None, flag("--labels start|end", "Which end of its step a time marks.")] = None,
    date_order: Annotated[
        str | None, flag("--date-order ORDER", "day-first, month-first or year-first.")
    ] = None,
    decimal_mark: Annotated[
        str | None, flag("--decimal-mark MARK", "A point or a comma, if the file leaves it open.")
    ] = None,
    missing: Annotated[
        list[float] | None, flag("--missing CODE", "A figure that stands for no value.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file named in --out.")] = False,
    as_json: Json = False,
) -> None:
    """A series from any table with times, or a download from ERCOT, PJM, ENTSO-E, EIA, USGS and others."""
    from networks.importers.series import import_series, list_series

    if out is None:
        found = list_series(files, file_zone, date_order=date_order, decimal_mark=decimal_mark, labels=labels)
        if as_json:
            return print_json({"status": "listed", "columns": found.to_dict("index")})
        rows = [[name, own, _step(hours), *span] for name, _, own, hours, *span in found.itertuples()]
        print(table([["Column", "Unit", "Step", "From", "To"], *rows], "<<><<", 1), end="\n\n")
        layouts = ", ".join(found["layout"].unique())
        return print(paragraph(f"Read as {layouts}. To write a table, add --out FILE --column NAME=SOURCE."))
    done = import_series(
        files,
        out,
        _column_names(column or []),
        unit=unit,
        capacity=capacity or (),
        year=year,
        time_zone=time_zone,
        file_zone=file_zone,
        overwrite=overwrite,
        date_order=date_order,
        decimal_mark=decimal_mark,
        labels=labels,
        missing=missing or (),
    )
    first, last = done.table.index[[0, -1]]
    if as_json:
        about = {"rows": len(done.table), "first": first, "last": last, "notes": done.notes}
        return print_json({"status": "done", "out": out, "columns": done.columns.to_dict("index")} | about)
    hourly = (done.table.index != done.table.index.normalize()).any()
    kind = f"hours of {first.tzname()}" if first.tz else "hours" if hourly else "days"
    print(
        paragraph(f"Wrote {out}: {len(done.table):,} {kind}, {first:%Y-%m-%d} to {last:%Y-%m-%d}."),
        end="\n\n",
    )
    rows = [[name, source, own, f"{count:,}"] for name, source, _, own, count in done.columns.itertuples()]
    print(table([["Column", "Source", "Unit", "Missing"], *rows], "<<<>", 1))
    gaps = "missing values are blank. A case refuses them unless `series_gaps` says how to fill them."
    for note in [*done.notes, *[gaps] * bool(done.columns["missing"].any())]:
        print(paragraph(f"Note: {note}"))


def _step(hours: float) -> str:
    return f"{hours * 60:g} min" if hours < 1 else f"{hours:g} h" if hours < 24 else f"{hours / 24:g} d"


def _column_names(given: list[str]) -> dict[str, str]:
    from networks.errors import Fault, InputError

    names: dict[str, str] = {}
    for text in given:
        name, _, source = (part.strip() for part in text.rpartition("="))
        if (name := name or source) in names or name.casefold() == "time":
            raise InputError(Fault("--column", f"the table already has a column {name!r}", "Rename one."))
        names[name] = source
    return names

from collections import Counter
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from networks.wording import plural
from tailrace.console.flags import Json, flag
from tailrace.console.terminal import paragraph, print_outcome, table, to_json

if TYPE_CHECKING:
    from networks.fit import DamFit


def command(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="Hourly power, flow and storage or level: a file a dam.")
    ],
    curves: Annotated[
        list[Path] | None,
        flag("--curve FILE", "A table of level and storage. Give one for each FILE, or none."),
    ] = None,
    names: Annotated[
        list[str] | None, flag("--dam NAME", "The dam's name, once for each FILE.  [default: the file's]")
    ] = None,
    running_only: Annotated[
        bool, Option("--running-only", help="Drop the hours whose power or flow is not above 0.")
    ] = False,
    flow_unit: Annotated[
        str | None, flag("--flow-unit UNIT", "For the fit of a .mat file.  [default: kcfs]")
    ] = None,
    volume_unit: Annotated[
        str | None, flag("--volume-unit UNIT", "For the fit of a .mat file.  [default: kaf]")
    ] = None,
    out: Annotated[
        Path | None, flag("--out DIR", "A new folder for production.csv, fit.html and fit.json.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Fit a dam's production function to its hourly observations."""
    from networks.errors import Fault, InputError
    from networks.fit import fit_file
    from networks.io.files import check_free

    if faults := [
        Fault(
            flag, f"is given {plural(len(given), 'time')} for {plural(len(files), 'file')}", "Give one each."
        )
        for flag, given in (("--curve", curves), ("--dam", names))
        if given and len(given) != len(files)
    ]:
        raise InputError(faults)
    if out:
        check_free(out)
    fitted = []
    fit = partial(fit_file, running_only=running_only, flow_unit=flow_unit, volume_unit=volume_unit)
    for file, curve, name in zip_longest(files, curves or (), names or ()):
        try:
            fitted.append(fit(file, curve, dam=name))
        except InputError as error:
            faults += error.faults
    faults += [
        Fault(name, "several files are for this dam", "Join them into one table, or name each with --dam.")
        for name, count in Counter(dam.dam for dam in fitted).items()
        if count > 1
    ]
    if faults:
        raise InputError(dict.fromkeys(faults))

    record = {"status": "done", "dams": [dam.summary() for dam in fitted]}
    ending = "Add --out DIR for the production.csv rows and the figure."
    if out:
        _write(out, fitted, record)
        ending = f"Wrote production.csv, fit.html and fit.json to {out}."
    print_outcome(as_json, record, "\n\n".join([*map(_text, fitted), ending]))


def _write(out: Path, fitted: "list[DamFit]", record: dict[str, Any]) -> None:
    import pandas as pd

    from networks.io.files import atomic_folder, write_csv
    from tailrace.report.fit import production_page

    with atomic_folder(out, listed=False) as draft:
        write_csv(pd.concat([dam.rows() for dam in fitted]), draft / "production.csv", float_format="%.8g")
        (draft / "fit.html").write_text(production_page(fitted), encoding="utf-8")
        (draft / "fit.json").write_text(to_json(record) + "\n", encoding="utf-8")


def _text(dam: "DamFit") -> str:
    seen = dam.observations
    units = f", in MW, {dam.units['flow']} and {dam.units['volume']}" if dam.units else ""
    lines = [f"{dam.dam}: {len(seen.hours):,} hours{units}."]
    if dam.curve:
        lines.append(f"Storage is from the curve {dam.curve}.")
    elif "storage" not in seen.hours:
        lines.append("There is no storage, so its terms are left out. Give a storage column, or --curve.")
    lines += [f"Dropped {plural(count, 'row')}: {reason}." for reason, count in seen.dropped.items()]
    if seen.idle_hours:
        lines.append(f"Kept {plural(seen.idle_hours, 'row')} with flow but no power: see --running-only.")
    for rows in dict.fromkeys(shift.rows for shift in seen.shifts):
        spells = [shift for shift in seen.shifts if shift.rows == rows]
        lag = f"{plural(abs(rows), 'row')} {'late' if rows > 0 else 'early'}"
        when = (
            f"{sum(spell.hours for spell in spells):,} hours between {spells[0].first} and {spells[-1].last}"
        )
        lines.append(f"Power is out of step: {lag} in {when}. It was realigned.")
    fits = list(dam.fits.values())
    cells = [["", *dam.fits], ["adjusted R²", *(f"{fit.adjusted_r2:.4f}" for fit in fits)]]
    cells.append(["RMS error, MW", *(f"{fit.rmse_mw:.4g}" for fit in fits)])
    for term in fits[0].coefficients:
        if any(values := [fit.coefficients[term] for fit in fits]):
            cells.append([term, *(f"{value:.6g}" if value else "" for value in values)])
    return "\n".join([*map(paragraph, lines), "", table(cells, "<>>>", rule=1)])

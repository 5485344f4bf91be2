from typing import Any

from tailrace.console.flags import CaseName, Json
from tailrace.console.terminal import energy, paragraph, print_outcome, table


def command(case: CaseName, as_json: Json = False) -> None:
    """Validate and summarise a case, without solving."""
    from networks import read_case, summarise

    summary = summarise(read_case(case))
    print_outcome(as_json, {"status": "valid"} | summary, _text(summary))


def _text(summary: dict[str, Any]) -> str:
    years = list(summary["load_mwh"])
    ends = list(dict.fromkeys((years[0], years[-1])))
    rows = [["Years", " to ".join(ends)]]
    counted = ("hours", "nodes", "generators", "lines", "dams", "standards")
    rows += [[name.capitalize(), f"{summary[name]:,}"] for name in counted]
    others = {
        "Pumps": summary["pumps"],
        "Stores": summary["storage_units"],
        "Weathers": len(summary["weathers"]),
    }
    rows += [[name, f"{count:,}"] for name, count in others.items() if count]
    for year in ends:
        rows.append([f"Load in {year}", energy(summary["load_mwh"][year])])
        rows.append([f"Peak in {year}", f"{summary['peak_load_mw'][year]:,.0f} MW"])
    rows.append(["Existing capacity", f"{sum(summary['initial_mw'].values()):,.0f} MW"])
    rows += [[f"  {name or 'other'}", f"{mw:,.0f} MW"] for name, mw in summary["initial_mw"].items()]
    if summary["lines"]:
        rows.append(["Existing lines", f"{summary['line_mw']:,.0f} MW"])
    if summary["dams"]:
        rows.append(["Reservoirs", f"{summary['storage']:,.0f} {summary['units']['volume']}"])
    notes = "\n".join(paragraph(f"Note: {note}") for note in summary["notes"])
    warnings = "\n".join(paragraph(f"Warning: {warning}") for warning in summary["warnings"])
    verdict = f"{summary['name']} is a valid case{', with warnings' if warnings else ''}."
    return "\n\n".join(filter(None, [verdict, warnings, table(rows, "<>"), notes]))

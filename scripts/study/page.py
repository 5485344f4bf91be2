"""Write the page's tables and pictures, and the rows behind them."""

from collections.abc import Sequence
from pathlib import Path

from ..common import Record, update
from . import pictures, tables
from .parts import Design, parts
from .rows import newest, publish
from .sheets import best_sheet

# Each part's table, and its pictures by file name, with their descriptions.
SECTIONS = {
    "head": (tables.head, {"storage": (pictures.storage, "Grand Coulee's inflow and storage")}),
    "river": (tables.plain, {}),
    "days": (
        tables.days,
        {
            "errors": (pictures.errors, "Objective error and regret by number of days"),
            "costs": (pictures.costs, "The parts of the cost, in the reduced model and in the full one"),
            "calendars": (pictures.calendars, "Calendars of four methods' clusters"),
        },
    ),
    "large": (tables.plain, {"large": (pictures.intervals, "Regret on the full case")}),
    "sizes-small": (tables.sizes, {}),
    "sizes-large": (tables.sizes, {}),
    "auto": (tables.auto, {"auto": (pictures.auto_calendars, "Calendars of the days chosen by regret")}),
    "held-out": (tables.held_out, {"held-out": (pictures.intervals, "Regret in the held-out weather")}),
}


def results_file(page: Path) -> Path:
    return page.with_suffix("") / "results.json"


def write_page(page: Path, rows: Sequence[Record], design: Design) -> dict[str, str]:
    """Gives each part's table. The pictures and rows go in a folder that is named after the page."""
    rows, folder = newest(rows), results_file(page).parent
    fit = next((row for row in rows if row["kind"] == "fit"), None)
    texts, links, sources = {"fit": tables.fit(fit)}, {}, [fit] if fit else []
    for name, (table, drawings) in SECTIONS.items():
        sheet = best_sheet(parts(design)[name], rows)
        texts[name], links[name] = table(sheet, design), []
        sources += sheet.sources
        for stem, (draw, description) in drawings.items():
            if figure := draw(sheet, design):
                pictures.save(figure, folder / f"{stem}.png")
                links[name].append(f"![{description}]({folder.name}/{stem}.png)")
            else:
                (folder / f"{stem}.png").unlink(missing_ok=True)
    publish(results_file(page), sources)
    for name, text in texts.items():
        update(page, name, "\n\n".join([text, *links.get(name, [])]))
    machines = sorted({row["machine"] for row in sources if "own" in row})
    update(page, "hardware", f"Hardware: {'; '.join(machines)}." if machines else "")
    return texts

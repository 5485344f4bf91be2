"""Puts a summary and its charts on one page, with plotly.js and each chart's table inside it."""

import io
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from networks.errors import InputError
from networks.io.files import write_csv
from tailrace.console.terminal import duration
from tailrace.figures.catalogue import entries
from tailrace.figures.chart import Chart, NothingToDraw, Unused, words
from tailrace.figures.regret import THRESHOLD
from tailrace.report.head import Summary
from tailrace.report.summary import summarise
from tailrace.results.out_folder import MARK
from tailrace.results.saved import Saved

_HERE = Path(__file__).parent
_SETTINGS = (
    *("gap", "solver", "method", "time_limit", "years", "weather"),
    *("train", "test", "months", "scenario_hours", "prices", "head", "budget", "seed"),
)


def render(saved: Saved, threshold: float | None = None, week: object = None) -> tuple[str, list[str]]:
    """The page, and a sentence for each chart that failed. One chart's fault leaves the others drawn."""
    threshold = THRESHOLD if threshold is None else threshold
    sections: dict[str, dict[str, Chart]] = {}
    left_out: dict[str, list[str]] = {}
    drawn: dict[str, Any] = {}
    faults = []
    for entry in entries(saved, threshold, week):
        try:
            charts = entry.charts()
            drawn |= {name: _embedded(chart) for name, chart in charts.items()}
        except Unused:
            continue
        except NothingToDraw as reason:
            left_out.setdefault(str(reason), []).append(words(entry.name))
        except InputError:
            raise
        except Exception as error:
            faults.append(
                f"The chart of {words(entry.name)} could not be drawn ({type(error).__name__}: {error})."
            )
        else:
            sections.setdefault(entry.section, {}).update(charts)
    head, about = summarise(saved, threshold), _about(saved.record)
    page = _page(drawn, summary=head, sections=sections, faults=faults, left_out=left_out, about=about)
    return page, faults


def chart_page(summary: Summary, sections: Mapping[str, Mapping[str, Chart]]) -> str:
    """The same kind of page for any charts, by heading and then by a name that can be a file's."""
    drawn = {name: _embedded(chart) for charts in sections.values() for name, chart in charts.items()}
    return _page(drawn, summary=summary, sections=sections, faults=[], left_out={}, about={})


def summary_html(summary: Summary) -> str:
    """The head alone, for a notebook."""
    return _template("notebook.html").render(summary=summary)


def _page(drawn: Mapping[str, Any], **content: object) -> str:
    """`content` is what `page.html` shows around the charts. The template refuses to go without any of it."""
    # With no `<` in it, no name can end the script that holds it.
    data = json.dumps(drawn, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return _template("page.html").render(
        mark=MARK,
        **content,
        data=data,
        plotly=_plotly_js(),
        style=(_HERE / "page.css").read_text(encoding="utf-8"),
        script=(_HERE / "page.js").read_text(encoding="utf-8"),
    )


def _embedded(chart: Chart) -> dict[str, Any]:
    table = io.StringIO()
    write_csv(chart.table, cast(Any, table), float_format="%.10g")
    return chart.spec() | {"csv": table.getvalue()}


def _about(record: Mapping[str, Any]) -> dict[str, str]:
    """What a reader needs to repeat the run. It leaves out paths and addresses, as a report is handed on."""
    settings, inputs = record.get("settings", {}), record.get("inputs", {})
    given = {name: settings[name] for name in _SETTINGS if settings.get(name) not in (None, "", [], ())}
    shown = {
        name: " and ".join(map(str, value)) if isinstance(value, list | tuple) else value
        for name, value in given.items()
    }
    started = record.get("started")
    about = {
        "Command": record.get("command"),
        "Started": started and f"{datetime.fromisoformat(str(started)).astimezone(UTC):%Y-%m-%d %H:%M} UTC",
        "Took": duration(record["elapsed_seconds"]) if record.get("elapsed_seconds") else None,
        "Settings": ", ".join(f"{words(name)} {value}" for name, value in shown.items()),
        "The case's hash": inputs.get("case", {}).get("sha256"),
        "Tailrace": record.get("versions", {}).get("tailrace"),
    }
    return {name: value for name, value in about.items() if value}


@cache
def _template(name: str) -> Template:
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    return Environment(loader=FileSystemLoader(_HERE), autoescape=True, **options).get_template(name)


def _plotly_js() -> str:
    """Read from where `plotly.offline.get_plotlyjs` reads it, as that is slow to import."""
    spec = find_spec("plotly")
    path = Path(spec.origin if spec and spec.origin else "").parent / "package_data" / "plotly.min.js"
    if path.is_file():
        return path.read_text(encoding="utf-8")
    from plotly.offline import get_plotlyjs

    return get_plotlyjs()

"""A run's progress: a live display on a terminal, or else a line now and then in the log."""

import sys
import time

from rich.console import Console
from rich.live import Live
from rich.text import Text

from planner.execution.tasks import Progress
from planner.results.result import Result, relative_gap
from scenarios.session import Watcher
from tailrace.console.log import TERMINAL, log, progress_on_terminal
from tailrace.console.terminal import duration, money, percent

LOG_SECONDS = 15  # between a log's lines for one solve, unless its gap moves


class Display(Watcher):
    """Use it in a `with` block. Warnings are shown even when it is `quiet`."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._began = time.monotonic()
        self._running: dict[str, str] = {}
        self._logged: dict[str, tuple[float, str]] = {}
        self._live: Live | None = None

    def __enter__(self) -> "Display":
        console = Console(file=sys.stderr, force_jupyter=False)
        if (
            not self._quiet
            and sys.stderr.isatty()
            and not console.is_dumb_terminal
            and progress_on_terminal()
        ):
            self._live = Live(console=console, get_renderable=self._render, transient=True)
            self._live.start()
            TERMINAL.write = lambda line: console.print(Text(line), soft_wrap=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet = True
        if self._live:
            self._live.stop()
            vars(TERMINAL).pop("write", None)

    def progress(self, label: str, progress: Progress) -> None:
        step = progress.stage + (f" {progress.done}/{progress.total}" if progress.total > 1 else "")
        gap = ""
        if progress.lower is not None and progress.upper is not None:
            share = relative_gap(progress.lower, progress.upper)
            gap = f"gap {percent(share)}, " if share <= 1 else "no useful bound yet, "
        if iteration := progress.iteration:
            step += f", iteration {iteration.count}"
            step += "" if iteration.gap is None else f", gap about {100 * iteration.gap:.2g}%"
            step += (
                "" if iteration.seconds_left is None else f", about {duration(iteration.seconds_left)} left"
            )
        line = self._running[label] = f"{label}: {gap}{step}"
        if self._live or self._quiet or progress.stage == "done":
            return
        now = time.monotonic()
        then, last_gap = self._logged.get(label, (-LOG_SECONDS, ""))
        if now - then >= LOG_SECONDS or gap != last_gap:
            self._logged[label] = (now, gap)
            log("progress", f"{self._clock()} {line}")

    def finished(self, label: str, result: Result) -> None:
        self._running.pop(label, None)
        if not self._quiet:
            state = (
                "done"
                if result.status == "optimal"
                else result.status.replace("_", " ").replace("local", "local optimum")
            )
            facts = f"{money(result.cost)}, gap {percent(result.gap)}, {duration(result.seconds)} of work"
            log(
                "progress",
                f"{self._clock()} {label}: {state}" + (f", {facts}" if result.cost is not None else ""),
            )

    def warn(self, text: str) -> None:
        log("warnings", text)

    def _clock(self) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._began), 60)
        return f"[{minutes:02}:{seconds:02}]"

    def _render(self) -> Text:
        lines = list(self._running.values()) or ["working"]
        return Text("\n".join(f"{self._clock()} {line}" for line in lines), style="dim")

"""Shows a result in a notebook as the head of its report. Importing this registers it."""

from planner.display import as_html
from planner.result import Result
from planner.scheduling.result import ScheduleResult
from scenarios.report import RegretReport


@as_html.register
def _head(result: Result | RegretReport | ScheduleResult) -> str:
    from tailrace.report.page import summary_html
    from tailrace.report.summary import summarise
    from tailrace.saved import open_results

    return summary_html(summarise(open_results(result)))

"""Shows a result in a notebook as the head of its report. Importing this registers it."""

from planner.results.notebook import Displayed, as_html


@as_html.register
def summary_of(result: Displayed) -> str:
    from tailrace.report.page import summary_html
    from tailrace.report.summary import summarise
    from tailrace.results.saved import open_results

    return summary_html(summarise(open_results(result)))

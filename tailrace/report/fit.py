"""The page of `tailrace fit`."""

from collections.abc import Sequence

from networks.fit import DamFit
from tailrace.figures.production import production_chart
from tailrace.report.head import Summary, Table
from tailrace.report.page import chart_page


def production_page(fitted: Sequence[DamFit]) -> str:
    """One page with a chart for each dam, which needs no network."""
    rows = [
        [dam.dam, form, f"{fit.adjusted_r2:.4f}", f"{fit.rmse_mw:.4g} MW"]
        for dam in fitted
        for form, fit in dam.fits.items()
    ]
    hours = sum(len(dam.observations.hours) for dam in fitted)
    whose = fitted[0].dam if len(fitted) == 1 else f"{len(fitted)} dams"
    table = Table("How well each form fits", ["Dam", "Form", "Adjusted R²", "RMS error"], rows, "<<>>")
    answer = f"The production of {whose}, fitted to {hours:,} observed hours."
    charts = {f"production_{place}": production_chart(dam) for place, dam in enumerate(fitted, 1)}
    return chart_page(Summary("Production fits", "", answer, tables=[table]), {"Observed and fitted": charts})

"""The reduction `head-stations`, which fixes the head of all dams but those where it matters."""

from typing import Literal

from networks.case import Case
from networks.weather import end_to_end
from planner.hydro.production import Production
from planner.scheduling.dependence import named_stations, rank_stations
from planner.scheduling.fixed_head import with_fixed_head
from reductions.context import Context, dataset_of
from reductions.plugin import Reduced

FIRST_PASS_GAP = 0.005  # its schedule only shows how far each head moves


def head_stations(
    case: Case, context: Context, stations: str = "auto", *, at: Literal["full", "start"] = "full"
) -> Reduced:
    """Only the dams whose head matters keep it: head-stations:auto, head-stations:N or head-stations:A/B."""
    dependent, details = Production(case).head_dependent, {}
    if stations != "auto" and not stations.isdecimal():
        kept = named_stations(case, [name.strip() for name in stations.split("/")], "")
    elif dependent.any() and stations != "0":
        yearly = tuple(extra for extra in case.extras if extra.scope == "year")  # others may need later years
        year = with_fixed_head(case, dependent, at).first_years(1).replace(extras=yearly)
        first = context.solve(year, gap=FIRST_PASS_GAP)
        ranking = rank_stations(end_to_end(case), dataset_of(first, "ranking the stations"))
        chosen = ranking[ranking["matters"]] if stations == "auto" else ranking[: int(stations)]
        kept, details = case.dams.index.isin(chosen.index), {"ranking": ranking.to_dict("index")}
    else:
        kept = dependent & False
    fixed = dependent & ~kept
    names = {"kept": list(case.dams.index[kept]), "fixed": list(case.dams.index[fixed])}
    note = f"Head is fixed at {', '.join(names['fixed'])}, and kept at {', '.join(names['kept']) or 'none'}."
    notes = (note if fixed.any() else "head-stations changes nothing: no other dam's power depends on head.",)
    return Reduced(with_fixed_head(case, fixed, at), notes=notes, details=names | details)

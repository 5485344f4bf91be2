"""The nearest model that PyPSA's own components express.

`pypsa_peer prepare CASE FOLDER` writes it as a case and as a network, and solves a slice with both.
`pypsa_peer solve NETWORK SETTINGS` solves the network, importing nothing of Tailrace's.
"""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pypsa

if TYPE_CHECKING:
    from networks import Case

_SLICE_DAYS = 3


def nearest(case: "Case") -> "Case":
    """One year, as PyPSA's periods do not limit growth and retirement alike, nor carry ramps and rivers."""
    case = case.first_years(1).with_settings(production="flow", retirement_cost_share=0)
    return case.replace(
        lines=case.lines.assign(loss_at_capacity=0.0),
        dams=case.dams.assign(travel_hours=case.dams["travel_hours"].round()),
        standards=case.standards.iloc[:0],
    )


def network(case: "Case") -> pypsa.Network:
    """For a case from `nearest`, which loses nothing on the way."""
    from networks.importers.pypsa import export_pypsa

    return export_pypsa(case)[0]


def solve(net: pypsa.Network, settings: dict[str, Any]) -> dict[str, Any]:
    """Without crossover HiGHS may call a good point `unknown`, so the cost is read from HiGHS itself."""
    options = settings | {"output_flag": False}
    _, status = net.optimize(
        solver_name="highs", io_api="direct", solver_options=options, include_objective_constant=False
    )
    cost = net.model.solver_model.getInfo().objective_function_value
    return {"status": status, "cost": cost if status in ("optimal", "unknown") else None}


def slice_costs(case: "Case") -> dict[str, float | None]:
    """The optimum of the first days, by each program."""
    import planner

    from .cases import first_days

    short = first_days(case, 1, _SLICE_DAYS)
    ours = planner.solve(short, options=planner.Options(gap=1e-7, solver="highs", method="whole"))
    return {"tailrace": ours.cost, "pypsa": solve(network(short), {"threads": 1})["cost"]}


def prepare(source: str, folder: Path) -> dict[str, float | None]:
    from networks import read_case, write_case

    from .highs_peer import require_hipo

    require_hipo()
    write_case(nearest(read_case(source)), folder / "case")
    case = read_case(folder / "case")
    network(case).export_to_netcdf(folder / "network.nc")
    return slice_costs(case)


if __name__ == "__main__":
    job, first, second = sys.argv[1:]
    with redirect_stdout(sys.stderr):
        found = (
            prepare(first, Path(second))
            if job == "prepare"
            else solve(pypsa.Network(first), json.loads(second))
        )
    print(json.dumps(found))

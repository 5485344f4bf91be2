"""The nearest model that PyPSA's own components express.

`pypsa_peer prepare CASE FOLDER` writes it as a case and as a network, and solves a slice with both.
`pypsa_peer solve NETWORK SETTINGS` solves the network, importing nothing of Tailrace's.
"""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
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
    """For a case from `nearest`. The rent of capacity that cannot change is in `meta`."""
    net = pypsa.Network()
    net.set_snapshots(case.hours.index)
    for use in ("objective", "stores"):  # delays count the third weighting, which stays at one for each hour
        net.snapshot_weightings[use] = case.hours["weight"].to_numpy()
    net.meta = {"fixed_rent": 0.0}
    nodes, demand = case.nodes.index, case.demand()
    net.add("Bus", nodes)
    net.add("Load", nodes, bus=nodes, p_set=demand)
    peak = demand.max().clip(lower=1)
    lost = {"p_nom": peak, "p_max_pu": demand / peak, "marginal_cost": case.settings.value_of_lost_load}
    net.add("Generator", nodes, suffix=" lost load", bus=nodes, **lost)

    units, lines = case.generators, case.lines
    carbon = case.yearly("generators", "emissions_t_per_mwh").iloc[0].fillna(0) * case.carbon_price().iloc[0]
    ramp = units["ramp"].where(units["ramp"] < 1)
    net.add(
        "Generator",
        units.index,
        bus=units["node"],
        p_max_pu=case.generator_availability(),
        marginal_cost=case.running_cost() + carbon,
        ramp_limit_up=ramp,
        ramp_limit_down=ramp,
        **_capacity(net, case, "generators"),
    )
    net.add(
        "Link",
        lines.index,
        bus0=lines["from"],
        bus1=lines["to"],
        p_min_pu=-1,
        **_capacity(net, case, "lines"),
    )
    _add_rivers(net, case)
    return net


def _capacity(net: pypsa.Network, case: "Case", table: str) -> dict[str, Any]:
    from networks.capacity import capacity_range

    low, high = (limit.iloc[0].astype(float) for limit in capacity_range(case, table))
    rent, free = case.annual_cost(table).iloc[0], high > low
    net.meta["fixed_rent"] += float((rent * low)[~free].sum())
    limits = {"p_nom": low.where(~free, 0), "p_nom_min": low, "p_nom_max": high}
    return limits | {"p_nom_extendable": free, "capital_cost": rent}


def _add_rivers(net: pypsa.Network, case: "Case") -> None:
    """Water moves in the case's unit of flow. Its limits are hard, where Tailrace gives them a price."""
    dams, slopes = case.dams, case.production_in_use()["flow"]
    inflow = case.inflow[list(dams.index)].copy()
    for _, dam in dams[dams["downstream"] != ""].iterrows():
        inflow.loc[inflow.index < dam["travel_hours"], dam["downstream"]] += dam["initial_release"]
    net.add("Bus", ["the sea", *(dams.index + " lake"), *(dams.index + " tailwater")])
    net.add("Generator", "the sea", bus="the sea", sign=-1, p_nom=1, p_max_pu=np.inf)
    for name, dam in dams.iterrows():
        lake, tail = f"{name} lake", f"{name} tailwater"
        net.add("Load", f"{name} inflow", bus=lake, p_set=-inflow[name])
        if dam["max_storage"] > 0:
            size, first = (
                dam[each] / case.volume_per_flow_hour for each in ("max_storage", "initial_storage")
            )
            least = inflow[name] * 0 + np.where(inflow.index == inflow.index[-1], first / size, 0)
            net.add("Store", lake, bus=lake, e_nom=size, e_initial=first, e_min_pu=least)
        if slopes[name] > 0:
            most = np.fmin(dam["max_turbine_flow"], dam["max_mw"] / slopes[name])
            ramp = dam["ramp"] * dam["max_mw"] / slopes[name] / most
            ramps = dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), ramp if ramp < 1 else np.nan)
            ports = {"bus0": lake, "bus1": dam["node"], "bus2": tail}
            net.add("Link", f"{name} turbines", efficiency=slopes[name], p_nom=most, **ports, **ramps)
        net.add("Link", f"{name} spillway", bus0=lake, bus1=tail, p_nom=1, p_max_pu=np.inf)
        net.add(
            "Link",
            f"{name} river",
            bus0=tail,
            bus1=f"{dam['downstream']} lake" if dam["downstream"] else "the sea",
            p_nom=1,
            p_min_pu=np.nan_to_num(dam["min_release"]),
            p_max_pu=np.fmin(dam["max_release"], np.inf),
            delay=int(dam["travel_hours"]) if dam["downstream"] else 0,
            cyclic_delay=False,
        )


def solve(net: pypsa.Network, settings: dict[str, Any]) -> dict[str, Any]:
    """Without crossover HiGHS may call a good point `unknown`, so the cost is read from HiGHS itself."""
    options = settings | {"output_flag": False}
    _, status = net.optimize(
        solver_name="highs", io_api="direct", solver_options=options, include_objective_constant=False
    )
    cost = net.model.solver_model.getInfo().objective_function_value + net.meta["fixed_rent"]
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

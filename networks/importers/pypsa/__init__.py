"""Cases from PyPSA networks, and networks from cases. Each comes with a list of what differs."""

from pathlib import Path
from typing import Any

from networks.case import Case
from networks.errors import Fault, InputError
from networks.importers.pypsa.inward import to_case
from networks.importers.pypsa.ledger import Difference
from networks.importers.pypsa.network_files import is_netcdf, own_network, quiet_pypsa, write_network
from networks.importers.pypsa.outward import to_network
from networks.io.case_writer import write_case
from networks.io.files import check_free

__all__ = ["Difference", "export_pypsa", "import_pypsa", "pypsa_optimum"]


def import_pypsa(
    network: Any, out: str | Path | None = None, *, value_of_lost_load: float | None = None
) -> tuple[Case, tuple[Difference, ...]]:
    """A case from a `pypsa.Network`, a netCDF file or a CSV folder. It is written to `out`, if given.

    If a difference can change the answer, the case's `description` says so, and every run repeats it.
    """
    if out is not None:
        check_free(out)
    if value_of_lost_load is not None and not 0 < value_of_lost_load < float("inf"):
        raise InputError(Fault("--value-of-lost-load", "must be above 0", "Give a price per MWh."))
    with quiet_pypsa() as pypsa:
        case, differences = to_case(*own_network(pypsa, network), value_of_lost_load)
    if out is not None:
        write_case(case, out, {"PYPSA.md": _page(differences)})
    return case, differences


def export_pypsa(
    case: Case, out: str | Path | None = None, *, overwrite: bool = False
) -> tuple[Any, tuple[Difference, ...]]:
    """A `pypsa.Network` of the case. `out` is a file that ends in `.nc`, or else a folder of CSV files."""
    path = None if out is None else Path(out).expanduser()
    if path:
        check_free(path, overwrite)
        if path.is_dir() and any(path.iterdir()) and not (path / "network.csv").is_file():
            raise InputError(Fault(str(path), "this folder is not a network", "Give a new or empty folder."))
    with quiet_pypsa() as pypsa:
        network, differences = to_network(pypsa, case, for_spreadsheets=bool(path and not is_netcdf(path)))
        if path:
            write_network(network, path, overwrite)
    return network, differences


def pypsa_optimum(network: Any) -> tuple[float | None, str]:
    """PyPSA's objective for a copy of the network, with the capital of what stands; or None, and why."""
    with quiet_pypsa() as pypsa:
        own, _ = own_network(pypsa, network)
        try:
            model = own.optimize.create_model(
                multi_investment_periods=own.has_investment_periods, include_objective_constant=False
            )
            _, condition = model.solve("highs", io_api="direct", log_to_console=False)
        except MemoryError:
            raise
        except Exception as error:  # whatever PyPSA, linopy or HiGHS object to
            return None, str(error).partition("\n")[0][:150]
    return (float(model.objective.value) if condition == "optimal" else None), str(condition)


def _page(differences: tuple[Difference, ...]) -> str:
    lines = ["# How this case differs from its PyPSA network", ""]
    for each in differences:
        lines += [f"- {Difference(each.kind, each.what)}", *(f"  - `{name}`" for name in each.names)]
    return "\n".join(lines if differences else [*lines, "Everything was carried over."]) + "\n"

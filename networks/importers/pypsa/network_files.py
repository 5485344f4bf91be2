"""PyPSA itself, which is optional, and its files."""

import copy
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from networks.errors import Fault, InputError
from networks.io import limits
from networks.io.files import atomic_file, atomic_folder
from networks.io.sheets.compression import check_size

# What an exported network calls the parts of a river and the lost load, so that they can be read back.
WATER, TURBINE, SPILLWAY, RIVER, PUMP = "water", "turbine", "spillway", "river", "pump"
SEA, LOST_LOAD = "the sea", "lost load"


@contextmanager
def quiet_pypsa() -> Iterator[Any]:
    """The module, which neither logs nor looks online for a newer version of itself."""
    try:
        import pypsa
    except ImportError as error:
        raise InputError(Fault("PyPSA", "is not installed", 'Run: pip install "tailrace[pypsa]"')) from error
    levels = {logger: logger.level for logger in map(logging.getLogger, ("pypsa", "linopy"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pypsa.option_context("general.allow_network_requests", False),
        ):
            yield pypsa
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def own_network(pypsa: Any, network: Any) -> tuple[Any, str]:
    """A network that may be changed, from a path or from the user's own, and its name for messages."""
    if isinstance(network, str | Path):
        path = Path(network).expanduser()
        return read_network(pypsa, path), path.name
    if not isinstance(network, pypsa.Network):
        fix = "Give a `pypsa.Network`, a .nc file or a folder of CSV files."
        raise InputError(Fault("network", f"is a {type(network).__name__}", fix))
    # A solved network holds its solver, which cannot be copied, so the copy goes without the model.
    return copy.deepcopy(network, {id(network.model): None}), "network"


def read_network(pypsa: Any, path: Path) -> Any:
    fix = "Give a .nc file from `export_to_netcdf`, or a folder from `export_to_csv_folder`."
    if not (path / "buses.csv" if path.is_dir() else path).is_file():
        problem = "has no buses.csv" if path.is_dir() else "there is no such file"
        raise InputError(Fault(str(path), problem, fix))
    for file in path.glob("*.csv") if path.is_dir() else [path]:
        check_size(file.name, file.stat().st_size, limits.FILE_BYTES, "holds")
    network = pypsa.Network()
    try:
        (network.import_from_csv_folder if path.is_dir() else network.import_from_netcdf)(path.resolve())
    except MemoryError:
        raise
    except Exception as error:  # whatever PyPSA, pandas or netCDF make of a wrong file
        reason = str(error).partition("\n")[0][:150]
        raise InputError(Fault(str(path), f"PyPSA cannot read it ({reason})", fix)) from error
    return network


def write_network(network: Any, path: Path, overwrite: bool) -> None:
    if is_netcdf(path):
        with atomic_file(path, overwrite) as draft:
            network.export_to_netcdf(draft, compression={"zlib": True, "complevel": 1})
    else:
        with atomic_folder(path, overwrite) as draft:
            network.export_to_csv_folder(draft)


def is_netcdf(path: Path) -> bool:
    return path.suffix.casefold() == ".nc"

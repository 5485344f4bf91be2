"""Find and load reduction plug-ins, by their entry points."""

import inspect
from importlib.metadata import EntryPoint, entry_points

from networks.errors import Fault, InputError
from reductions.plugin import Plugin

GROUP = "tailrace.reductions"

# Listed here as well as in the package's metadata, so that they work from a source tree and none is shadowed.
BUILT_IN = {
    "head": "reductions.hydro.head:head",
    "head-stations": "reductions.hydro.head_stations:head_stations",
    "zero-travel": "reductions.hydro.zero_travel:zero_travel",
    "run-of-river": "reductions.hydro.run_of_river:run_of_river",
    "days": "reductions.temporal.days:days",
    "hours": "reductions.temporal.hours:hours",
    "zones": "reductions.spatial.zones:zones",
    "dams": "reductions.hydro.dams:dams",
    "auto": "reductions.temporal.auto:auto",
    "equivalent": "reductions.hydro.equivalents:equivalent",
    "no-losses": "reductions.relaxations:no_losses",
    "no-ramps": "reductions.relaxations:no_ramps",
    "no-commitment": "reductions.relaxations:no_commitment",
    "transport": "reductions.relaxations:transport",
    "copperplate": "reductions.spatial.copperplate:copperplate",
    "myopic": "reductions.temporal.myopic:myopic",
}


def installed() -> dict[str, EntryPoint]:
    """Every plug-in by name, the built-in ones first. None is imported yet."""
    found = {name: EntryPoint(name, target, GROUP) for name, target in BUILT_IN.items()}
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, entry.value)):
        found.setdefault(entry.name, entry)
    return found


def load(entry: EntryPoint) -> Plugin:
    """Import a plug-in. Raises `InputError` if that fails, or if its signature is wrong."""
    try:
        plugin = entry.load()
        inspect.signature(plugin, eval_str=True).bind_partial("case", "context")
    except (Exception, SystemExit) as error:
        package = f"the package {entry.dist.name}" if entry.dist else "its package"
        problem = f"the plug-in {entry.value} cannot be loaded ({type(error).__name__}: {error})"
        raise InputError(Fault("", problem, f"Repair or uninstall {package}.")) from error
    return plugin


def available() -> dict[str, str]:
    """The name of each reduction, with a line on what it does, or on why it is broken."""
    described = {}
    for name, entry in installed().items():
        try:
            described[name] = (inspect.getdoc(load(entry)) or "").partition("\n")[0]
        except InputError as error:
            described[name] = f"Broken: {error.faults[0].problem}."
    return described

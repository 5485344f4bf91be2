"""Where the modules and names of earlier releases are. An old path gives the very same object as the new.

Nothing is imported until an old path is asked for. Tailrace's own code uses only the new ones.
"""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any


def _moved(old: str, new: str, *modules: str) -> dict[str, str]:
    """Modules that went from the package `old` to the package `new`, and kept their names."""
    return {f"{old}.{module}": f"{new}.{module}" for module in modules}


# Old module: new module. A package takes along those of its modules that are not named here.
MODULES = {
    **_moved("networks", "networks.hydro", "stations", "units"),
    **_moved("networks", "networks.io", "files", "plan_file"),
    **_moved("networks.reading", "networks.checks", "draft", "feature_rules", "river_rules"),
    **_moved("networks.reading", "networks.checks", "rules", "scale"),
    **_moved("networks.reading", "networks.io.cells", "annotations", "names", "numbers"),
    **_moved("networks.reading", "networks.io.cells", "tables", "written_units"),
    **_moved("networks.reading", "networks.io.sheets", "formats", "sheet", "text_files", "workbooks"),
    **_moved("networks.reading", "networks.io.timeseries", "align", "clocks", "line_up", "series"),
    **_moved("networks.reading", "networks.io.timeseries", "steps", "time_columns", "times"),
    **_moved("planner", "planner.execution", "tasks", "timing"),
    **_moved("planner", "planner.hydro", "curves", "descent", "head_planes", "linearisation"),
    **_moved("planner", "planner.hydro", "planes", "production", "successive"),
    **_moved("planner", "planner.lp", "joint", "program"),
    **_moved("planner", "planner.methods", "build", "linear"),
    **_moved("planner", "planner.results", "diagnostics", "result"),
    **_moved("reductions", "reductions.hydro", "dam_range", "dams", "equivalents", "head"),
    **_moved("reductions", "reductions.hydro", "head_stations", "run_of_river", "zero_travel"),
    **_moved("reductions", "reductions.spatial", "copperplate", "grouping", "zones"),
    **_moved("reductions", "reductions.temporal", "auto", "clustering", "day_features", "days"),
    **_moved("reductions", "reductions.temporal", "hours", "myopic", "timeline"),
    **_moved("scenarios", "planner.execution", "archive", "cluster", "connection", "machine"),
    **_moved("scenarios", "planner.execution", "runner", "solver_process", "store", "supervisor"),
    **_moved("scenarios", "scenarios.regret", "harness", "report"),
    **_moved("tailrace", "tailrace.console", "flags", "progress", "solving", "terminal"),
    **_moved("tailrace", "tailrace.results", "energies", "folders", "records", "saved", "sweep_folder"),
    "networks.capacity": "networks.derived.capacity_limits",
    "networks.changes": "scenarios.changes",
    "networks.changes.bench": "scenarios.changes.editor",
    "networks.dated": "networks.io.timeseries.dated",
    "networks.fit.alignment": "networks.fit.observations",
    "networks.fit.matlab": "networks.fit.tables",
    "networks.importers.series.gauge": "networks.importers.series.page",
    "networks.manual": "networks.schema.manual",
    "networks.margins": "networks.derived.margins",
    "networks.members": "networks.derived.policy_members",
    "networks.reading": "networks.io",
    "networks.reading.case": "networks.io.case_reader",
    "networks.reading.config": "networks.io.settings_reader",
    "networks.reading.findings": "networks.findings",
    "networks.reading.packing": "networks.io.sheets.compression",
    "networks.river": "networks.hydro.topology",
    "networks.workbook": "networks.io.workbook_writer",
    "networks.writing": "networks.io.case_writer",
    "planner.blocks": "planner.decomposition",
    "planner.blocks.coarse": "planner.decomposition.aggregated_model",
    "planner.blocks.cuts": "planner.decomposition.master",
    "planner.blocks.hidden": "planner.decomposition.aggregation_error",
    "planner.blocks.joining": "planner.decomposition.coordination",
    "planner.blocks.partition": "planner.decomposition.aggregation",
    "planner.blocks.proposal": "planner.decomposition.trial_point",
    "planner.blocks.ramps": "planner.decomposition.lazy_ramps",
    "planner.blocks.rounds": "planner.decomposition.iterations",
    "planner.blocks.targets": "planner.methods.state_targets",
    "planner.blocks.years": "planner.decomposition.subproblems",
    "planner.certify": "planner.lp.certificates",
    "planner.display": "planner.results.notebook",
    "planner.job": "planner.solve_state",
    "planner.losses": "networks.derived.line_losses",
    "planner.memory": "planner.methods.problem_size",
    "planner.nearest": "planner.methods.feasible_plans",
    "planner.outcome": "planner.results.assembly",
    "planner.outputs": "planner.results.extraction",
    "planner.packing": "planner.lp.compression",
    "planner.scales": "planner.lp.scaling",
    "planner.standards": "networks.derived.standards",
    "planner.true_schedule": "planner.hydro.repair",
    "planner.whole": "planner.methods.monolithic",
    "reductions.dropped": "reductions.relaxations",
    "reductions.equivalents.metrics": "reductions.hydro.equivalents.scoring",
    "reductions.prototypes": "reductions.temporal.representative_days",
    "reductions.share_out": "reductions.disaggregation",
    "scenarios.lanes": "planner.execution.thread_pool",
    "tailrace.equivalents": "tailrace.workflows.equivalents",
    "tailrace.near_optimal": "tailrace.workflows.alternatives",
    "tailrace.river_output": "tailrace.results.schedule",
    "tailrace.rivers": "tailrace.workflows.scheduling",
    "tailrace.runs": "tailrace.workflows.planning",
    "tailrace.studies": "tailrace.workflows.sweep",
    "tailrace.sweep_tables": "tailrace.results.sweep_text",
    "tailrace.tables": "tailrace.results.text",
}

# A name that has left its module, or has been renamed, as "old.module.name": "new.module.name".
NAMES = {
    "tailrace.figures.production.production_page": "tailrace.report.fit.production_page",
    "tailrace.folders.read_record": "tailrace.results.kind.read_record",
    "tailrace.folders.reading": "tailrace.results.kind.reading",
    "tailrace.near_optimal.alternatives_text": "tailrace.results.alternatives.alternatives_text",
    "tailrace.report.MARK": "tailrace.results.out_folder.MARK",
    "networks.weather.chances": "networks.weather.probabilities",
    "networks.changes.bench.Bench": "scenarios.changes.editor.CaseEditor",
    "planner.job.Job": "planner.solve_state.SolveState",
    "scenarios.lanes.Lanes": "planner.execution.thread_pool.ThreadPool",
    "scenarios.supervisor.Parcel": "planner.execution.supervisor.Broadcast",
    "scenarios.supervisor.Patience": "planner.execution.supervisor.StallLimits",
    "tailrace.runs.Job": "tailrace.workflows.planning.StartedRun",
}


def new_path(module: str) -> str:
    parent, _, child = module.rpartition(".")
    return MODULES.get(module) or (f"{new_path(parent)}.{child}" if parent else module)


def keep_old_names(module: str) -> None:
    """Let a module's old attributes be found. Each of the five packages ends with this call."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    space = vars(sys.modules[module])
    own, old = space.get("__getattr__"), _old_names().get(module, {})

    def attribute(name: str) -> Any:
        if (path := old.get(name)) in NAMES:
            home, _, name = NAMES[path].rpartition(".")
            return getattr(import_module(home), name)
        if path is not None:
            return import_module(path)
        if own is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return own(name)

    space["__getattr__"] = attribute


@cache
def _old_names() -> dict[str, dict[str, str]]:
    """For each of today's modules, the attributes that it has lost, with their old paths."""
    found: dict[str, dict[str, str]] = {}
    for path in (*MODULES, *NAMES):
        parent, _, name = path.rpartition(".")
        found.setdefault(new_path(parent), {})[name] = path
    return found


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if (new := new_path(name)) != name:
            real = find_spec(new)
            return real and ModuleSpec(name, _Alias(new, str(real.origin)), origin=real.origin)
        spec = PathFinder.find_spec(name, path) if path and name in _old_names() else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithOldNames(name, spec.loader.path)
        return spec


class _Alias(SourceFileLoader):
    """Its `name` is the module's new one."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.name)
        # Importing a submodule binds its name in the package, where a function may have taken that name.
        for name in [name for name in sys.modules if name.startswith(f"{self.name}.")]:
            sys.modules.setdefault(module.__name__ + name.removeprefix(self.name), sys.modules[name])

    def get_code(self, fullname: str) -> CodeType | None:  # for `python -m`
        return super().get_code(self.name)


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        keep_old_names(self.name)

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

# Old module: new module. A package takes along those of its modules that have no line of their own.
MODULES = {
    "networks.fit.alignment": "networks.fit.observations",
    "networks.fit.matlab": "networks.fit.tables",
    "networks.importers.series.gauge": "networks.importers.series.page",
    "reductions.equivalents.metrics": "reductions.hydro.equivalents.scoring",
    "networks.capacity": "networks.derived.capacity_limits",
    "networks.changes": "scenarios.changes",
    "networks.changes.bench": "scenarios.changes.editor",
    "networks.dated": "networks.io.timeseries.dated",
    "networks.files": "networks.io.files",
    "networks.manual": "networks.schema.manual",
    "networks.margins": "networks.derived.margins",
    "networks.members": "networks.derived.policy_members",
    "networks.plan_file": "networks.io.plan_file",
    "networks.reading": "networks.io",
    "networks.reading.align": "networks.io.timeseries.align",
    "networks.reading.annotations": "networks.io.cells.annotations",
    "networks.reading.case": "networks.io.case_reader",
    "networks.reading.clocks": "networks.io.timeseries.clocks",
    "networks.reading.config": "networks.io.settings_reader",
    "networks.reading.draft": "networks.checks.draft",
    "networks.reading.feature_rules": "networks.checks.feature_rules",
    "networks.reading.findings": "networks.findings",
    "networks.reading.formats": "networks.io.sheets.formats",
    "networks.reading.line_up": "networks.io.timeseries.line_up",
    "networks.reading.names": "networks.io.cells.names",
    "networks.reading.numbers": "networks.io.cells.numbers",
    "networks.reading.packing": "networks.io.sheets.compression",
    "networks.reading.river_rules": "networks.checks.river_rules",
    "networks.reading.rules": "networks.checks.rules",
    "networks.reading.scale": "networks.checks.scale",
    "networks.reading.series": "networks.io.timeseries.series",
    "networks.reading.sheet": "networks.io.sheets.sheet",
    "networks.reading.steps": "networks.io.timeseries.steps",
    "networks.reading.tables": "networks.io.cells.tables",
    "networks.reading.text_files": "networks.io.sheets.text_files",
    "networks.reading.time_columns": "networks.io.timeseries.time_columns",
    "networks.reading.times": "networks.io.timeseries.times",
    "networks.reading.workbooks": "networks.io.sheets.workbooks",
    "networks.reading.written_units": "networks.io.cells.written_units",
    "networks.river": "networks.hydro.topology",
    "networks.stations": "networks.hydro.stations",
    "networks.units": "networks.hydro.units",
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
    "planner.blocks.targets": "planner.decomposition.state_targets",
    "planner.blocks.years": "planner.decomposition.subproblems",
    "planner.build": "planner.methods.build",
    "planner.certify": "planner.lp.certificates",
    "planner.curves": "planner.hydro.curves",
    "planner.descent": "planner.hydro.descent",
    "planner.diagnostics": "planner.results.diagnostics",
    "planner.display": "planner.results.notebook",
    "planner.head_planes": "planner.hydro.head_planes",
    "planner.job": "planner.solve_state",
    "planner.joint": "planner.lp.joint",
    "planner.linear": "planner.methods.linear",
    "planner.linearisation": "planner.hydro.linearisation",
    "planner.losses": "networks.derived.line_losses",
    "planner.memory": "planner.methods.problem_size",
    "planner.nearest": "planner.methods.feasible_plans",
    "planner.outcome": "planner.results.assembly",
    "planner.outputs": "planner.results.extraction",
    "planner.packing": "planner.lp.compression",
    "planner.planes": "planner.hydro.planes",
    "planner.production": "planner.hydro.production",
    "planner.program": "planner.lp.program",
    "planner.result": "planner.results.result",
    "planner.scales": "planner.lp.scaling",
    "planner.standards": "networks.derived.standards",
    "planner.successive": "planner.hydro.successive",
    "planner.tasks": "planner.execution.tasks",
    "planner.timing": "planner.execution.timing",
    "planner.true_schedule": "planner.hydro.repair",
    "planner.whole": "planner.methods.monolithic",
    "reductions.auto": "reductions.temporal.auto",
    "reductions.clustering": "reductions.temporal.clustering",
    "reductions.copperplate": "reductions.spatial.copperplate",
    "reductions.dam_range": "reductions.hydro.dam_range",
    "reductions.dams": "reductions.hydro.dams",
    "reductions.day_features": "reductions.temporal.day_features",
    "reductions.days": "reductions.temporal.days",
    "reductions.dropped": "reductions.relaxations",
    "reductions.equivalents": "reductions.hydro.equivalents",
    "reductions.grouping": "reductions.spatial.grouping",
    "reductions.head": "reductions.hydro.head",
    "reductions.head_stations": "reductions.hydro.head_stations",
    "reductions.hours": "reductions.temporal.hours",
    "reductions.myopic": "reductions.temporal.myopic",
    "reductions.prototypes": "reductions.temporal.representative_days",
    "reductions.run_of_river": "reductions.hydro.run_of_river",
    "reductions.share_out": "reductions.disaggregation",
    "reductions.timeline": "reductions.temporal.timeline",
    "reductions.zero_travel": "reductions.hydro.zero_travel",
    "reductions.zones": "reductions.spatial.zones",
    "scenarios.archive": "planner.execution.archive",
    "scenarios.cluster": "planner.execution.cluster",
    "scenarios.connection": "planner.execution.connection",
    "scenarios.harness": "scenarios.regret.harness",
    "scenarios.lanes": "planner.execution.thread_pool",
    "scenarios.machine": "planner.execution.machine",
    "scenarios.report": "scenarios.regret.report",
    "scenarios.runner": "planner.execution.runner",
    "scenarios.solver_process": "planner.execution.solver_process",
    "scenarios.store": "planner.execution.store",
    "scenarios.supervisor": "planner.execution.supervisor",
    "tailrace.energies": "tailrace.results.energies",
    "tailrace.equivalents": "tailrace.workflows.equivalents",
    "tailrace.flags": "tailrace.console.flags",
    "tailrace.folders": "tailrace.results.folders",
    "tailrace.near_optimal": "tailrace.workflows.alternatives",
    "tailrace.progress": "tailrace.console.progress",
    "tailrace.records": "tailrace.results.records",
    "tailrace.river_output": "tailrace.results.schedule",
    "tailrace.rivers": "tailrace.workflows.scheduling",
    "tailrace.runs": "tailrace.workflows.planning",
    "tailrace.saved": "tailrace.results.saved",
    "tailrace.solving": "tailrace.console.solving",
    "tailrace.studies": "tailrace.workflows.sweep",
    "tailrace.sweep_folder": "tailrace.results.sweep_folder",
    "tailrace.sweep_tables": "tailrace.results.sweep_text",
    "tailrace.tables": "tailrace.results.text",
    "tailrace.terminal": "tailrace.console.terminal",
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

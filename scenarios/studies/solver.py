"""Solve one scenario. An error becomes a result's status, so that the other scenarios go on."""

from dataclasses import replace

from networks.case import Case
from networks.errors import InputError
from networks.plan import Plan
from planner.execution.tasks import OutOfTime, SolveError
from planner.results.result import Result, Status
from reductions import Reduction
from scenarios.regret.harness import REFERENCE
from scenarios.session import ReducedSolve, Session
from scenarios.studies.yearly import Tabulated, tabulated


class ScenarioSolver:
    """Runs one scenario's solves. It keeps no hourly schedules, so a study's memory stays bounded."""

    def __init__(self, session: Session, scenario: str) -> None:
        self._session, self._scenario = session, scenario

    def solve(self, label: str, case: Case, plan: Plan | None = None, start: Result | None = None) -> Result:
        """Find the cheapest plan, or cost this one."""
        try:
            return tabulated(self._session.solve(self._label(label), case, plan, start), case)
        except Exception as error:
            return self.failed(label, error)

    def solve_reduced(self, label: str, case: Case, reduction: Reduction) -> ReducedSolve:
        """Reduce the case, and find the reduced model's plan."""
        try:
            solved = self._session.solve_reduced(self._label(label), case, reduction)
            return replace(solved, result=tabulated(solved.result, case, solved.case), case=None)
        except Exception as error:
            return ReducedSolve(self.failed(label, error))

    def failed(self, label: str, error: Exception) -> Result:
        """The result of a solve that raised this error, which is also shown as progress."""
        status: Status = "time_limit" if isinstance(error, OutOfTime) else "failed"
        message = (
            str(error) if isinstance(error, InputError | SolveError) else f"{type(error).__name__}: {error}"
        )
        message = "The time limit passed." if status == "time_limit" else message
        result = Tabulated(status, None, None, None, "none", 0.0, message)
        self._session.watcher.finished(self._label(label), result)
        return result

    def _label(self, label: str) -> str:
        return f"{self._scenario}, {'full model' if label == REFERENCE else label}"

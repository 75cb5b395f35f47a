"""The solver for Pyomo's newer factory, in pyomo.contrib.solver."""

from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common import solution_loader, util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition

from ._keywords import with_keywords
from ._lists import version
from ._loop import Solver as Choice
from ._news import tell
from ._pyomo_model import Answer
from ._request import Settings
from ._solved import Solved

_CONDITIONS = {
    "optimal": "convergenceCriteriaSatisfied",
    "infeasible": "provenInfeasible",
    "unbounded": "unbounded",
    "wrong": "error",
}
# The base class has another name in older releases of Pyomo.
_LoaderBase: Any = (
    getattr(solution_loader, "SolutionLoader", None) or solution_loader.SolutionLoaderBase
)


def _select(numbers: Any, wanted: Any, error_if_none: type[Exception]) -> Any:
    """The numbers of the wanted components, or all of them if `wanted` is None."""
    if not numbers:
        raise error_if_none()
    if wanted is None:
        return numbers
    selected = ComponentMap()
    for component in wanted:
        if component in numbers:
            selected[component] = numbers[component]
    return selected


class _Loader(_LoaderBase):
    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self._pyomo_model = answer.block  # for the base class

    def get_number_of_solutions(self) -> int:
        return 1 if self._answer.solved._has_point else 0

    def get_vars(self, vars_to_load: Any = None) -> Any:
        return _select(self._answer.values, vars_to_load, util.NoSolutionError)

    get_primals = get_vars

    def get_duals(self, cons_to_load: Any = None) -> Any:
        return dict(_select(self._answer.suffixes["dual"], cons_to_load, util.NoDualsError))

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        return _select(self._answer.suffixes["rc"], vars_to_load, util.NoReducedCostsError)


def _condition_of(solved: Solved) -> Any:
    if solved.verdict in _CONDITIONS:
        return TerminationCondition[_CONDITIONS[solved.verdict]]
    if solved._ran_out_of_time:
        return TerminationCondition.maxTimeLimit
    if solved._was_stopped:
        return TerminationCondition.iterationLimit
    return TerminationCondition.unknown


class Solver(SolverBase):
    CONFIG = BranchAndBoundConfig()

    def __init__(self, solver: Choice = None, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._choice = solver

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version().split(".")))

    def _results_of(self, answer: Answer, config: Any) -> Any:
        solved = answer.solved
        results = Results()
        results.termination_condition = _condition_of(solved)
        if solved._has_point:
            results.solution_status = SolutionStatus[solved.verdict]
            results.incumbent_objective = solved.objective
        else:
            results.solution_status = SolutionStatus.noSolution
            results.incumbent_objective = None
        results.objective_bound = solved.bound
        results.solution_loader = _Loader(answer)
        results.solver_name = "lpscale"
        results.solver_version = self.version()
        results.solver_config = config
        results.extra_info.solved = solved
        results.timing_info.wall_time = solved._seconds
        return results

    def solve(self, model: Any, **keywords: Any) -> Any:
        config = self.config(value=keywords, preserve_implicit=True)
        given = {name: config[name] for name in ("time_limit", "rel_gap", "abs_gap", "threads")}
        given |= {"tee": bool(config.tee), "options": config.solver_options.value()}
        settings = with_keywords(Settings(), given, "Pyomo")

        answer = Answer(model, self._choice, settings)
        solved = answer.solved
        tell(solved, settings)
        results = self._results_of(answer, config)

        # Loading comes before the exceptions, so that no value of an earlier solve survives them.
        if config.load_solutions:
            answer.load()
        if config.raise_exception_on_nonoptimal_result and solved.verdict != "optimal":
            raise util.NoOptimalSolutionError()
        if config.load_solutions and not solved._has_point:
            raise util.NoFeasibleSolutionError()
        return results


_register = SolverFactory.register(
    "lpscale", "lpscale_v2", "Any solver, with its answer proved or mended"
)
_register(Solver)

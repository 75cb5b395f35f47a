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
_LoaderBase: Any = (
    getattr(solution_loader, "SolutionLoader", None) or solution_loader.SolutionLoaderBase
)


def _some(numbers: Any, lines: Any, lacking: type[Exception]) -> Any:
    if not numbers:
        raise lacking()
    return (
        numbers
        if lines is None
        else ComponentMap((line, numbers[line]) for line in lines if line in numbers)
    )


class _Loader(_LoaderBase):
    def __init__(self, answer: Answer) -> None:
        self._answer, self._pyomo_model = answer, answer.block

    def get_number_of_solutions(self) -> int:
        return int(self._answer.solved._has_point)

    def get_vars(self, vars_to_load: Any = None) -> Any:
        return _some(self._answer.values, vars_to_load, util.NoSolutionError)

    get_primals = get_vars

    def get_duals(self, cons_to_load: Any = None) -> Any:
        return dict(_some(self._answer.suffixes["dual"], cons_to_load, util.NoDualsError))

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        return _some(self._answer.suffixes["rc"], vars_to_load, util.NoReducedCostsError)


def _condition_of(solved: Solved) -> Any:
    limit = "maxTimeLimit" if solved._ran_out_of_time else "iterationLimit"
    return TerminationCondition[
        _CONDITIONS.get(solved.verdict, limit if solved._was_stopped else "unknown")
    ]


class Solver(SolverBase):
    CONFIG = BranchAndBoundConfig()

    def __init__(self, solver: Choice = None, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._choice = solver

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version().split(".")))

    def solve(self, model: Any, **keywords: Any) -> Any:
        config = self.config(value=keywords, preserve_implicit=True)
        given = {name: config[name] for name in ("time_limit", "rel_gap", "abs_gap", "threads")}
        given |= {"tee": bool(config.tee), "options": config.solver_options.value()}
        settings = with_keywords(Settings(), given, "Pyomo")
        answer = Answer(model, self._choice, settings)
        tell(answer.solved, settings)
        solved, results = answer.solved, Results()
        results.termination_condition = _condition_of(solved)
        results.solution_status = SolutionStatus[
            solved.verdict if solved._has_point else "noSolution"
        ]
        results.incumbent_objective = solved.objective if solved._has_point else None
        results.objective_bound, results.solution_loader = solved.bound, _Loader(answer)
        results.solver_name, results.solver_version = "lpscale", self.version()
        results.solver_config, results.extra_info.solved = config, solved
        results.timing_info.wall_time = solved._seconds
        if config.load_solutions:
            answer.load()
        if config.raise_exception_on_nonoptimal_result and solved.verdict != "optimal":
            raise util.NoOptimalSolutionError()
        if config.load_solutions and not solved._has_point:
            raise util.NoFeasibleSolutionError()
        return results


SolverFactory.register("lpscale", "lpscale_v2", "Any solver, with its answer proved or mended")(
    Solver
)

"""Pyomo: `SolverFactory("lpscale")` once this is imported, or `lpscale.solve(model)`."""

import importlib.util
import shlex
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ._errors import warn
from ._keywords import from_text, with_keywords, with_options
from ._lists import version
from ._loop import Solver as Choice
from ._news import tell
from ._pyomo_model import SUFFIXES, Answer
from ._pyomo_model import to_model as to_model
from ._request import Settings
from ._solved import Solved

# HiGHS has an option "solver" too. With one of these values, that option is meant.
_ALGORITHMS_OF_HIGHS = "choose", "simplex", "ipm", "ipx", "hipo", "pdlp", "hipdlp"


def _as_dict(options: Any) -> Any:
    """Pyomo also takes options as a text, "name=value name=value"."""
    if not isinstance(options, str):
        return options
    parsed = {}
    for word in shlex.split(options):
        name, _, value = word.partition("=")
        parsed[name] = from_text(value)
    return parsed


def solve_in_place(block: Any, solver: Choice, settings: Settings) -> Solved:
    answer = Answer(block, solver, settings)
    answer.load()
    return answer.solved


def _solution_of(answer: Answer) -> Any:
    """For `model.solutions.load_from`, which then finds the components by name."""
    solution = Solution()
    solution._cuid = False  # the keys are names, and not ComponentUIDs
    solution.status = SolutionStatus[answer.solved.verdict]
    for variable, value in answer.values.items():
        solution.variable[variable.name] = {"Value": value}
    for variable, value in answer.suffixes["rc"].items():
        solution.variable[variable.name]["Rc"] = value
    for row, value in answer.suffixes["dual"].items():
        solution.constraint[row.name] = {"Dual": value}
    for row, value in answer.suffixes["slack"].items():
        solution.constraint.setdefault(row.name, {})["Slack"] = value
    return solution


def _condition_of(solved: Solved) -> Any:
    if solved.verdict == "wrong":
        return TerminationCondition.error
    if solved.verdict in ("feasible", "unknown"):
        if solved._ran_out_of_time:
            return TerminationCondition.maxTimeLimit
        if solved._was_stopped:
            return TerminationCondition.maxIterations
    return TerminationCondition[solved.verdict]


def _results_of(answer: Answer) -> Any:
    solved = answer.solved
    results = SolverResults()
    results.solver.name = "lpscale"
    results.solver.message = solved.reason
    results.solver.termination_message = solved.reason
    results.solver.termination_condition = _condition_of(solved)
    results.solver.status = SolverStatus.ok if solved._has_point else SolverStatus.warning
    results.solver.wallclock_time = solved._seconds
    results.solver.time = solved._seconds

    # The optimum lies between the point's objective and the bound. A missing one is infinite.
    problem = results.problem
    problem.number_of_constraints, problem.number_of_variables = answer.model.shape
    if answer.model.maximize:
        problem.sense = pyo.maximize
        problem.lower_bound = solved.objective if solved._has_point else -np.inf
        problem.upper_bound = np.inf if solved.bound is None else solved.bound
    else:
        problem.sense = pyo.minimize
        problem.lower_bound = -np.inf if solved.bound is None else solved.bound
        problem.upper_bound = solved.objective if solved._has_point else np.inf
    return results


class Solver:
    """Takes Pyomo's usual keywords and those of `lpscale.solve`, here or in `solve`.

    `solved` is the last result.
    """

    name = "lpscale"

    def __init__(self, solver: Choice = None, **keywords: Any) -> None:
        options = _as_dict(keywords.pop("options", None) or {})
        self.options: Any = options if isinstance(options, list) else Bunch(**options)
        self._keywords = {"solver": solver, **keywords}
        self.solved: Solved | None = None

    def set_options(self, text: Any) -> None:
        """From "name=value name=value". Pyomo's factory hands `solver=` over this way."""
        for name, value in _as_dict(text).items():
            if name == "solver" and value not in _ALGORITHMS_OF_HIGHS:
                self._keywords["solver"] = value
            else:
                self.options[name] = value

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version().split(".")))

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def solve(self, model: Any, *, load_solutions: bool = True, **keywords: Any) -> Any:
        given = self._keywords | keywords
        solver = given.pop("solver")
        warmstart = given.pop("warmstart", False)
        given.pop("symbolic_solver_labels", None)  # messages have the model's names anyway
        suffixes = set(given.pop("suffixes", None) or ())
        for name in suffixes - {*SUFFIXES, ".*"}:  # ".*" asks for whatever there is
            warn(f"lpscale has no suffix {name}; it has {', '.join(SUFFIXES)}")

        # Each source of settings overrides those before it.
        settings = with_options(Settings(), self.options)
        for name in "options_string", "options":
            settings = with_options(settings, _as_dict(given.pop(name, None)))
        settings = with_keywords(settings, given, "Pyomo")

        answer = Answer(model, solver, settings, warmstart)
        tell(answer.solved, settings)
        self.solved = answer.solved
        results = _results_of(answer)
        if load_solutions:
            answer.load()
        elif answer.solved._has_point:
            results.solution.insert(_solution_of(answer))
        return results


pyo.SolverFactory.register("lpscale", doc="Any solver, with its answer proved or mended")(Solver)
if importlib.util.find_spec("pyomo.contrib.solver.common"):  # from Pyomo 6.9.2
    importlib.import_module("._pyomo_newer", __package__)

"""A block of Pyomo as a model, and the answer by its components."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
import scipy.sparse as sp
from pyomo.common.collections import ComponentMap
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.repn import generate_standard_repn

from ._errors import Error, warn
from ._extensions import OrderedSet
from ._loop import Solver as Choice
from ._loop import solve_model
from ._model import Model
from ._request import Settings
from ._versions import require

require("pyomo")

SUFFIXES = "dual", "rc", "slack"
_CARRIED = pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix


class _Columns:
    """The variables that the model uses, as they are met. A fixed one is a constant."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self._places: dict[int, int] = {}

    def places(self, variables: Any) -> list[int]:
        for variable in variables:
            if id(variable) not in self._places:
                self._places[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self._places[id(variable)] for variable in variables]

    def symmetric(self, form: Any) -> Any:
        """Q, such that the quadratic terms are x @ Q @ x. All variables must have been met."""
        places = np.transpose([self.places(pair) for pair in form.quadratic_vars])
        half = sp.coo_array((form.quadratic_coefs, tuple(places)), (len(self.variables),) * 2) / 2
        return half + half.T


def _standard_form(owner: Any, expression: Any, columns: _Columns) -> Any:
    form = generate_standard_repn(expression)
    if form.nonlinear_expr is not None:
        raise Error(f"{owner.name} is neither linear nor quadratic", "unsupported")
    for pair in form.quadratic_vars:
        columns.places(pair)
    return form


def _refuse_other_components(block: Any) -> None:
    for component in block.component_objects(active=True):
        is_logic = component.ctype.__name__.startswith(("Disj", "Logical", "Complementarity"))
        is_foreign = isinstance(component, ActiveComponent) and component.ctype not in _CARRIED
        if is_logic or (is_foreign and component.ctype.__name__ != "Port"):
            kind = component.ctype.__name__
            raise Error(f"{component.name} is a {kind}; transform the model first", "unsupported")


def _kind_of(variable: Any) -> bool:
    if not (variable.is_integer() or variable.is_continuous()):
        raise Error(f"{variable.name} is neither continuous nor integer", "unsupported")
    return bool(variable.is_integer())


def to_model(block: Any) -> tuple[Model, list[Any], list[Any]]:
    """With the constraints and the variables that its rows and columns stand for."""
    _refuse_other_components(block)
    goals = list(block.component_data_objects(pyo.Objective, active=True))
    if len(goals) > 1:
        raise Error(f"{goals[1].name} is a second active objective", "unsupported")
    rows, columns = list(block.component_data_objects(pyo.Constraint, active=True)), _Columns()
    goal = _standard_form(goals and goals[0], goals[0].expr if goals else 0, columns)
    cost_places = columns.places(goal.linear_vars)

    indices, values, offsets, row_bounds, curved = [], [], [0], [], {}
    for i, row in enumerate(rows):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        form = _standard_form(row, body, columns)
        indices += columns.places(form.linear_vars)
        values += form.linear_coefs
        offsets.append(len(values))
        limits = -np.inf if lower is None else lower, np.inf if upper is None else upper
        row_bounds.append([limit - form.constant for limit in limits])
        if form.quadratic_vars:
            curved[i] = form
    sets = [
        OrderedSet(
            own.level, columns.places(list(own.get_variables())), [w for _, w in own.get_items()]
        )
        for own in block.component_data_objects(pyo.SOSConstraint, active=True)
    ]

    variables = columns.variables
    bounds = np.array([(x.value,) * 2 if x.fixed else x.bounds for x in variables], float).reshape(
        -1, 2
    )
    cost = np.zeros(len(variables))
    cost[cost_places] = goal.linear_coefs
    row_lower, row_upper = np.reshape(row_bounds, (-1, 2)).T
    model = Model(
        sp.csr_array((values, indices, offsets), (len(rows), len(variables)), float),
        cost,
        row_lower=row_lower,
        row_upper=row_upper,
        column_lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        column_upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integrality=[_kind_of(x) for x in variables],
        constant=goal.constant,
        maximize=bool(goals) and goals[0].sense == pyo.maximize,
        quadratic_objective=2 * columns.symmetric(goal) if goal.quadratic_vars else None,
        quadratic_rows={i: columns.symmetric(form) for i, form in curved.items()},
        sets=sets,
    )
    return model, rows, variables


def _slacks(model: Model, activities: Any) -> Any:
    """Bound less activity, as Pyomo has it from Gurobi: for a range, at the farther bound."""
    if activities is None:
        return None
    above, below = model.row_upper - activities, model.row_lower - activities
    takes_upper = np.isinf(below) | (np.isfinite(above) & (above > -below))
    return np.where(takes_upper, above, below)


class Answer:
    """A solve of a block, with the numbers by Pyomo's own components."""

    def __init__(
        self, block: Any, solver: Choice, settings: Settings, warmstart: bool = False
    ) -> None:
        if (
            getattr(block, "ctype", None) is not pyo.Block
            or block.is_indexed()
            or not block.parent_component().is_constructed()
        ):
            raise Error(f"cannot solve a {type(block).__name__} of Pyomo; give a ConcreteModel")
        self.block = block
        self.model, rows, variables = to_model(block)
        if warmstart:
            settings = replace(settings, start=np.array([x.value for x in variables], float))
        self.solved = solved = solve_model(
            self.model, solver, settings, lambda is_row, k: (rows if is_row else variables)[k].name
        )
        self._variables = variables

        def by(lines: list[Any], numbers: Any) -> Any:
            is_there = solved._has_point and numbers is not None
            return ComponentMap(zip(lines, numbers.tolist(), strict=True) if is_there else ())

        self.values = by(variables, solved.column_values)
        self.suffixes = {
            "dual": by(rows, solved.row_duals),
            "rc": by(variables, solved.reduced_costs),
            "slack": by(rows, _slacks(self.model, solved.row_activities)),
        }

    def load(self) -> None:
        """Without a point, what an earlier solve has left is cleared."""
        for variable in self._variables:
            if not variable.fixed:
                variable.set_value(self.values.get(variable), skip_validation=True)
        for owner in {self.block, self.block.model()}:
            for name, suffix in active_import_suffix_generator(owner):
                if name in self.suffixes:
                    suffix.clear_all_values()
                    suffix.update(self.suffixes[name])
                elif not suffix.export_enabled():
                    warn(f"lpscale has no suffix {name}; it has {', '.join(SUFFIXES)}")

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

from ._arrays import Vector
from ._errors import Error, warn
from ._extensions import OrderedSet
from ._loop import Solver as Choice
from ._loop import solve_model
from ._model import Model
from ._request import Settings
from ._versions import require

require("pyomo")

SUFFIXES = "dual", "rc", "slack"
# The kinds of active component that lpscale understands.
_CARRIED = pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix


class _Columns:
    """Numbers the variables that the model uses, as they are met. A fixed one is a constant."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self._index_by_id: dict[int, int] = {}

    def indices(self, variables: Any) -> list[int]:
        """The column of each variable. One that is met for the first time gets the next."""
        for variable in variables:
            if id(variable) not in self._index_by_id:
                self._index_by_id[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self._index_by_id[id(variable)] for variable in variables]

    def symmetric(self, form: Any) -> Any:
        """Q, such that the quadratic terms are x @ Q @ x. All variables must have been met."""
        first, second = np.transpose([self.indices(pair) for pair in form.quadratic_vars])
        size = len(self.variables)
        half = sp.coo_array((form.quadratic_coefs, (first, second)), (size, size)) / 2
        return half + half.T

    def bounds(self) -> tuple[Vector, Vector]:
        """A fixed variable is a column only as a member of a set, and is held at its value."""
        pairs = [(x.value, x.value) if x.fixed else x.bounds for x in self.variables]
        lower, upper = np.array(pairs, float).reshape(-1, 2).T  # None has become NaN
        lower = np.where(np.isnan(lower), -np.inf, lower)
        upper = np.where(np.isnan(upper), np.inf, upper)
        return lower, upper


def _standard_form(owner: Any, expression: Any, columns: _Columns) -> Any:
    """The expression as Pyomo splits it up: a constant, linear terms and quadratic terms."""
    form = generate_standard_repn(expression)
    if form.nonlinear_expr is not None:
        raise Error(f"{owner.name} is neither linear nor quadratic", "unsupported")
    for pair in form.quadratic_vars:
        columns.indices(pair)  # so that each has a column before any Q is made
    return form


class _Rows:
    """The constraints, as the arrays of a CSR matrix with their bounds."""

    def __init__(self, constraints: list[Any], columns: _Columns) -> None:
        self.offsets = [0]
        self.indices: list[int] = []
        self.values: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.quadratic_forms: dict[int, Any] = {}  # by row
        for row, constraint in enumerate(constraints):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            form = _standard_form(constraint, body, columns)
            self.indices += columns.indices(form.linear_vars)
            self.values += form.linear_coefs
            self.offsets.append(len(self.values))
            if form.quadratic_vars:
                self.quadratic_forms[row] = form

            # The body's constant moves into the bounds.
            lower = -np.inf if lower is None else lower
            upper = np.inf if upper is None else upper
            self.lower.append(lower - form.constant)
            self.upper.append(upper - form.constant)


def _refuse_other_components(block: Any) -> None:
    """What would be dropped in silence. A Port constrains nothing by itself."""
    for component in block.component_objects(active=True):
        kind = component.ctype.__name__
        is_logic = kind.startswith(("Disj", "Logical", "Complementarity"))
        is_foreign = isinstance(component, ActiveComponent) and component.ctype not in _CARRIED
        if is_logic or (is_foreign and kind != "Port"):
            raise Error(f"{component.name} is a {kind}; transform the model first", "unsupported")


def _is_integer(variable: Any) -> bool:
    if not (variable.is_integer() or variable.is_continuous()):
        raise Error(f"{variable.name} is neither continuous nor integer", "unsupported")
    return bool(variable.is_integer())


def _objective_of(block: Any) -> Any:
    """The one active objective, or None."""
    objectives = list(block.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise Error(f"{objectives[1].name} is a second active objective", "unsupported")
    return objectives[0] if objectives else None


def _sets_of(block: Any, columns: _Columns) -> list[OrderedSet]:
    sets = []
    for constraint in block.component_data_objects(pyo.SOSConstraint, active=True):
        members = columns.indices(list(constraint.get_variables()))
        weights = [weight for _, weight in constraint.get_items()]
        sets.append(OrderedSet(constraint.level, members, weights))
    return sets


def to_model(block: Any) -> tuple[Model, list[Any], list[Any]]:
    """The model, with the constraints and the variables that its rows and columns stand for."""
    _refuse_other_components(block)
    objective = _objective_of(block)
    constraints = list(block.component_data_objects(pyo.Constraint, active=True))

    # Columns are numbered as they appear: in the objective, then in the rows, then in the sets.
    columns = _Columns()
    expression = 0 if objective is None else objective.expr
    objective_form = _standard_form(objective, expression, columns)
    cost_indices = columns.indices(objective_form.linear_vars)
    rows = _Rows(constraints, columns)
    sets = _sets_of(block, columns)

    # Only now is the count of columns known.
    variables = columns.variables
    shape = len(constraints), len(variables)
    column_lower, column_upper = columns.bounds()
    cost = np.zeros(len(variables))
    cost[cost_indices] = objective_form.linear_coefs
    quadratic_objective = None
    if objective_form.quadratic_vars:  # a Model's objective has x @ Q @ x / 2
        quadratic_objective = 2 * columns.symmetric(objective_form)
    quadratic_rows = {row: columns.symmetric(form) for row, form in rows.quadratic_forms.items()}

    model = Model(
        sp.csr_array((rows.values, rows.indices, rows.offsets), shape, float),
        cost,
        row_lower=rows.lower,
        row_upper=rows.upper,
        column_lower=column_lower,
        column_upper=column_upper,
        integrality=[_is_integer(x) for x in variables],
        constant=objective_form.constant,
        maximize=objective is not None and objective.sense == pyo.maximize,
        quadratic_objective=quadratic_objective,
        quadratic_rows=quadratic_rows,
        sets=sets,
    )
    return model, constraints, variables


def _slacks(model: Model, activities: Any) -> Any:
    """Bound less activity, as Pyomo has it from Gurobi: for a range, at the farther bound."""
    if activities is None:
        return None
    to_upper = model.row_upper - activities
    to_lower = model.row_lower - activities
    is_upper_farther = np.isfinite(to_upper) & (to_upper > -to_lower)
    return np.where(np.isinf(to_lower) | is_upper_farther, to_upper, to_lower)


def _is_solvable(block: Any) -> bool:
    """A ConcreteModel is, and so is a single block of one."""
    if getattr(block, "ctype", None) is not pyo.Block or block.is_indexed():
        return False
    return bool(block.parent_component().is_constructed())


class Answer:
    """A solve of a block, with the numbers by Pyomo's own components."""

    def __init__(
        self, block: Any, solver: Choice, settings: Settings, warmstart: bool = False
    ) -> None:
        if not _is_solvable(block):
            raise Error(f"cannot solve a {type(block).__name__} of Pyomo; give a ConcreteModel")
        self.block = block
        self.model, constraints, variables = to_model(block)
        self._variables = variables
        if warmstart:
            settings = replace(settings, start=np.array([x.value for x in variables], float))

        def name_of(is_row: bool, index: int) -> str:
            component = constraints[index] if is_row else variables[index]
            return str(component.name)

        solved = solve_model(self.model, solver, settings, name_of)
        self.solved = solved

        def by_component(components: list[Any], numbers: Any) -> Any:
            if not solved._has_point or numbers is None:
                return ComponentMap()
            return ComponentMap(zip(components, numbers.tolist(), strict=True))

        self.values = by_component(variables, solved.column_values)
        self.suffixes = {
            "dual": by_component(constraints, solved.row_duals),
            "rc": by_component(variables, solved.reduced_costs),
            "slack": by_component(constraints, _slacks(self.model, solved.row_activities)),
        }

    def load(self) -> None:
        """Sets the variables and the suffixes. Without a point, it clears their earlier values."""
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

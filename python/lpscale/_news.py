"""What a user who only changed the solver's name must still hear, as a warning."""

import math

from ._errors import warn
from ._request import Settings
from ._solved import Attempt, Solved

# Two objectives count as the same within the gap at which solvers usually stop, or if both are
# next to zero.
_USUAL_GAP = 1e-4
_NEXT_TO_ZERO = 1e-9
_CLAIMS = "optimal", "infeasible", "unbounded"


def _error_of(first: Attempt, solved: Solved) -> str | None:
    """What was wrong with the first run, which is the one that the user would have made alone."""
    if first.claim in _CLAIMS and first.claim != solved.verdict:
        return f"{first.solver} alone calls the model {first.claim}"
    if first.claim != "optimal" or first.objective is None or solved.objective is None:
        return None
    if math.isclose(first.objective, solved.objective, rel_tol=_USUAL_GAP, abs_tol=_NEXT_TO_ZERO):
        return None
    return f"{first.solver} alone gives the objective {first.objective:.9g}"


def _cure_in(solved: Solved, settings: Settings) -> str | None:
    """What lpscale has done or found that the user does not expect, if anything."""
    if not solved.attempts or solved.verdict not in _CLAIMS:
        return None
    first = solved.attempts[0]
    if solved.big_m:
        return "a big M was made smaller"
    if first.method == "none":
        return _error_of(first, solved)
    if settings.method.lower() != "auto":  # the user asked for the scaling
        return None
    return f"the model was scaled, since its numbers may mislead {first.solver}"


def tell(solved: Solved, settings: Settings) -> None:
    """Nothing is said if the solver alone would have done as well."""
    cure = _cure_in(solved, settings)
    if cure:
        warn(f"lpscale: {cure}. The verdict is {solved.verdict}. {solved.reason}")
    elif solved.conflict:
        warn(f"lpscale: the model is infeasible. {solved.reason}")

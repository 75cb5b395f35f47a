"""A problem that SciPy's linprog gets wrong, and lpscale's gets right."""

import lpscale
import scipy.optimize

# Coal and wind, in Wh, must meet a demand of 5 TWh with at most 2 megatonnes of CO2.
cost = [4e-5, 7e-5]
A_ub = [[-1.0, -1.0], [8e-13, 0.0]]
b_ub = [-5e12, 2.0]

for title, linprog in (("unscaled", scipy.optimize.linprog), ("scaled", lpscale.linprog)):
    answer = linprog(cost, A_ub, b_ub)
    print(f"{title}: cost {answer.fun:.4g}, CO2 {8e-13 * answer.x[0]:.1f} megatonnes")

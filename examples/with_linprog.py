"""Scaling around SciPy's linprog, on a problem that it gets wrong as it stands."""

import lpscale
from scipy.optimize import linprog

# Coal and wind, in Wh, must meet a demand of 5 TWh with at most 2 megatonnes of CO2.
cost = [4e-5, 7e-5]
A_ub = [[-1.0, -1.0], [8e-13, 0.0]]
b_ub = [-5e12, 2.0]

problem = lpscale.scale_linprog(cost, A_ub, b_ub)
result = problem.unscale(linprog(**problem.arguments))

for title, answer in (("unscaled", linprog(cost, A_ub, b_ub)), ("scaled", result)):
    print(f"{title}: cost {answer.fun:.4g}, CO2 {8e-13 * answer.x[0]:.1f} megatonnes")

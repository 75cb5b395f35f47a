"""The model of power.lp in CVXPY. Its optimum is 3.35e9, where HiGHS alone gives 2.2e9."""

import cvxpy as cp
import lpscale

coal, gas, wind, solar = x = cp.Variable(4, nonneg=True)
co2 = 8.2e-13 * coal + 4.9e-13 * gas <= 0.012
rest = [cp.sum(x) >= 5e10, 4e-8 * wind + 1.5e-8 * solar <= 900, gas >= 0.25 * wind + 0.4 * solar]
problem = cp.Problem(cp.Minimize([0.04, 0.06, 0.07, 0.09] @ x), [co2, *rest])

problem.solve(solver=lpscale.cvxpy.Solver())  # or: lpscale.solve(problem)
print(problem.value, co2.dual_value)

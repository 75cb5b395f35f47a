"""The model of power.lp in PuLP. Its optimum is 3.35e9, where HiGHS alone gives 2.2e9."""

import lpscale
import pulp

problem = pulp.LpProblem("power")
coal, gas, wind, solar = (problem.add_variable(x, 0) for x in ("coal", "gas", "wind", "solar"))
problem += 0.04 * coal + 0.06 * gas + 0.07 * wind + 0.09 * solar
problem += coal + gas + wind + solar >= 5e10
problem += 8.2e-13 * coal + 4.9e-13 * gas <= 0.012, "co2"
problem += 4e-8 * wind + 1.5e-8 * solar <= 900
problem += gas >= 0.25 * wind + 0.4 * solar

problem.solve(lpscale.pulp.Solver())  # or: lpscale.solve(problem)
print(problem.objective.value(), problem.get_constraint_by_name("co2").pi)

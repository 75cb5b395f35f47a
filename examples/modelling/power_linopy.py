"""The model of power.lp in linopy. Its optimum is 3.35e9, where HiGHS alone gives 2.2e9."""

import linopy

m = linopy.Model()
coal, gas, wind, solar = (m.add_variables(0, name=x) for x in ("coal", "gas", "wind", "solar"))
m.add_objective(0.04 * coal + 0.06 * gas + 0.07 * wind + 0.09 * solar)
m.add_constraints(coal + gas + wind + solar >= 5e10)
co2 = m.add_constraints(8.2e-13 * coal + 4.9e-13 * gas <= 0.012)
m.add_constraints(4e-8 * wind + 1.5e-8 * solar <= 900)
m.add_constraints(gas - 0.25 * wind - 0.4 * solar >= 0)

m.solve("lpscale")  # or "lpscale:gurobi", or: lpscale.solve(m)
print(m.objective.value, float(co2.dual))

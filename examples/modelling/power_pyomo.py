"""The model of power.lp in Pyomo. Its optimum is 3.35e9, where HiGHS alone gives 2.2e9."""

import pyomo.environ as pyo

m = pyo.ConcreteModel()
m.x = pyo.Var(["coal", "gas", "wind", "solar"], bounds=(0, None))
coal, gas, wind, solar = m.x.values()
m.cost = pyo.Objective(expr=0.04 * coal + 0.06 * gas + 0.07 * wind + 0.09 * solar)
m.demand = pyo.Constraint(expr=coal + gas + wind + solar >= 5e10)
m.co2 = pyo.Constraint(expr=8.2e-13 * coal + 4.9e-13 * gas <= 0.012)
m.land = pyo.Constraint(expr=4e-8 * wind + 1.5e-8 * solar <= 900)
m.backup = pyo.Constraint(expr=gas >= 0.25 * wind + 0.4 * solar)
m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

pyo.assert_optimal_termination(pyo.SolverFactory("lpscale").solve(m))  # or: lpscale.solve(m)
print(m.cost(), m.dual[m.co2])

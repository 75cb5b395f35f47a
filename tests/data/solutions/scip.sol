solution status: optimal solution found
objective value:  -5
x(1)   7 	(obj:2)

Model status
Optimal

# Primal solution values
Feasible
Objective -5
# Columns 3
x(1) 7
a_b_c 0
constant 1
# Rows 3
band 1
band_upper 1
my_row 4

# Dual solution values
None

# Basis
HiGHS v1
Valid
# Columns 3
1 0 0 
# Rows 3
1 2 0 

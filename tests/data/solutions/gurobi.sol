# Solution for model m
# Objective value = -5
x(1) 7
a_b_c 0
constant 1

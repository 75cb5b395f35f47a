Columns
 Index Status Lower Upper Primal Dual Name
 0 BS 0 inf 7 0 x(1)
 1 LB 0 inf 0 1 a_b_c
 2 FX 1 1 1 9 constant
Rows
 Index Status Lower Upper Primal Dual Name
 0 BS 0 inf 1 0 band
 1 UB -inf 1 1 -3 band_upper
 2 LB 4 inf 4 1 my_row

Model status: Optimal

Objective value: -5

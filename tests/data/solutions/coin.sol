Optimal - objective value -5
      0 band 1 0
      1 band_upper 1 -3
**    2 my_row 4 1
      0 x(1) 7 0
      2 constant 1 9

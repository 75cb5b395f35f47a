NAME free FREE
ROWS
 N c
 E r $ note
COLUMNS
 x c 1 r 2d3
 y r -.5
RHS
 r 4
RANGES
 r -1
BOUNDS
 BV x
 UP y -1
ENDATA

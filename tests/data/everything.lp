\Problem name: all kinds
Maximize
 profit: 3 x[1] + 2 n
   + 0 y + 7
Subject To
 my_row: 1000 x[1] + 500 n <= 9000
 1 <= 0.002 x[1] + y <= 3.5
 end: 4 x[1] + x[1] - 2 = 8
Lazy Constraints
 loose: y <= inf
Bounds
 n <= 20
 y free
 1 <= semi <= 4
General
 n
Binary
 bin
Semi-continuous
 semi
End

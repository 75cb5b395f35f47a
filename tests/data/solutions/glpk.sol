c Problem:    m
c Status:     OPTIMAL
s bas 3 3 f f -5
i 1 b 1 0
i 2 u 1 -3
i 3 l 4 1
j 1 b 7 0
j 2 l 0 1
j 3 s 1 9
e o f

\ Six months of production. A run costs 100, and keeping a unit for a month costs 1.
Minimize
 cost: 100 run1 + keep1 + 100 run2 + keep2 + 100 run3 + keep3 + 100 run4 + keep4 + 100 run5 + keep5 + 100 run6 + keep6
Subject To
 meet1: make1 - keep1 = 20
 meet2: keep1 + make2 - keep2 = 50
 meet3: keep2 + make3 - keep3 = 10
 meet4: keep3 + make4 - keep4 = 70
 meet5: keep4 + make5 - keep5 = 30
 meet6: keep5 + make6 - keep6 = 5
 open1: make1 - 1e9 run1 <= 0
 open2: make2 - 1e9 run2 <= 0
 open3: make3 - 1e9 run3 <= 0
 open4: make4 - 1e9 run4 <= 0
 open5: make5 - 1e9 run5 <= 0
 open6: make6 - 1e9 run6 <= 0
Binaries
 run1 run2 run3 run4 run5 run6
End

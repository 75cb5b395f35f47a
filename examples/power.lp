\Problem name: power
\ A region plans a year's electricity. Each department brought its own units:
\ energy in kWh, money in euros, CO2 in gigatonnes and land in square kilometres.
Minimize
 cost: 0.04 coal + 0.06 gas + 0.07 wind + 0.09 solar
Subject To
 demand: coal + gas + wind + solar >= 5e10
 co2:    8.2e-13 coal + 4.9e-13 gas <= 0.012
 land:   4e-8 wind + 1.5e-8 solar <= 900
 backup: gas - 0.25 wind - 0.4 solar >= 0
Bounds
 coal <= 4e10
End

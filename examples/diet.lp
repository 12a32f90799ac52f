\ Problem name: diet
\ The cheapest day's food, in portions of 100 g. The figures are made up.
Minimize
 cost: 0.25 oats + 0.12 milk + 0.4 lentils + 0.35 spinach
Subject To
 energy:  380 oats +  60 milk + 350 lentils +  25 spinach >= 2000
 protein:  13 oats + 3.3 milk +  24 lentils + 2.9 spinach >= 95
 calcium:  50 oats + 120 milk +  55 lentils + 100 spinach >= 900
 iron:      4 oats            +   7 lentils + 2.7 spinach >= 18
Bounds
 oats <= 3
 milk <= 10
 spinach >= 1/2
End

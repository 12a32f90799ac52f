\ Problem name: portfolio
\ The shares of least variance that are expected to return 6 per cent. The figures are made up.
Minimize
 variance: [ 32 bonds ^ 2 + 512 stocks ^ 2 + 288 property ^ 2 + 450 gold ^ 2
           + 48 bonds * stocks + 40 bonds * property + 420 stocks * property
           - 96 stocks * gold + 60 property * gold ] / 2
Subject To
 budget: bonds + stocks + property + gold = 1
 yield:  3 bonds + 9 stocks + 6 property + 2 gold >= 6
Bounds
 stocks <= 0.6
End

\ Three scenarios, with the probabilities 0.3, 0.3 and 0.4, share a capacity.
Minimize
 cost: 4 build + 1.5 buy[a] + 1.5 buy[b] + 2 buy[c]
Subject To
 need[a]: use[a] + buy[a] >= 10
 need[b]: use[b] + buy[b] >= 20
 need[c]: use[c] + buy[c] >= 30
 fits[a]: use[a] - build <= 0
 fits[b]: use[b] - build <= 0
 fits[c]: use[c] - build <= 0
 expected: 0.3 buy[a] + 0.3 buy[b] + 0.4 buy[c] <= 5.4
End

\ One product with a bound of its own, which is where the hull is stronger than McCormick.
\ On the curve xy = 4 the objective is 12 - x - 16/x, which is greatest at x = 4.
Maximize
 value: - x - 4 y + [ 6 x * y ] / 2
Subject To
 cap: [ x * y ] <= 4
Bounds
 0 <= x <= 10
 0 <= y <= 5
End

Maximize
 obj: + 2 x - 1 y + 0 b + 3 n + 5 objective_constant__ + [ + 2 x ^2 - 6 x * y ] / 2
Subject To
 curve: + 1 b + [ + 1 x * y + 2 y ^2 ] <= 7.5
 band: + 1 x + 1 b + 2 n >= 1
 + 1 x + 1 b + 2 n <= 4
 tie: + 1 x - 1 y = 3
Bounds
 0 <= x <= 4
 -inf <= y <= 2
 -2 <= n <= 6
 objective_constant__ = 1
Generals
 n
Binaries
 b
End

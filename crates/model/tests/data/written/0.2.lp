Maximize
 obj: + 2 x + 1 y + 0 b + 3 lot - 1 n + 5 objective_constant__ + [ + 2 x * y ] / 2
Subject To
 curve: + 1 lot + [ + 1 x * y ] <= 7.5
 least: + 1 x + 1 n >= 5
 shut: b = 0 -> + 1 x + 1 y <= 1
Bounds
 0 <= x <= 4
 0 <= y <= 2
 2 <= lot <= 3
 3 <= n <= 6
 objective_constant__ = 1
Generals
 n
Binaries
 b
Semi-Continuous
 lot
 n
SOS
 either: S1:: y:1 n:2
 order: S2:: x:1 lot:2.5 y:3
End

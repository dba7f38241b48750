\ A pen against a wall needs an area of 18, or of 8 if a stall is hired.
Minimize
 cost: + 2 x + 1 y + 3 n
Subject To
 area: + 10 n + [ + 1 x * y ] >= 18
Bounds
 0 <= x <= 9
 0 <= y <= 9
Binaries
 n
End

\ One model, written in each format beside this file
Maximize
 gain: 2 x - y + 0 b + 3 n + [ 2 x^2 - 6 x * y ] / 2 + 5
Subject To
 curve: b + [ x * y + 2 y^2 ] <= 7.5
 band: 1 <= x + b + 2 n <= 4
 tie: x - y = 3
Bounds
 x <= 4
 -inf <= y <= 2
 -2 <= n <= 6
Binaries
 b
Generals
 n
End

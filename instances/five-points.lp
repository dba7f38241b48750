\ Spread five points in the unit square so that the least squared distance is greatest.
\ The corners and the centre give 1/2, and two of any five points share a quarter of the square.
Maximize
 spread: least
Subject To
 apart_1_2: - least + [ x1^2 - 2 x1 * x2 + x2^2 + y1^2 - 2 y1 * y2 + y2^2 ] >= 0
 apart_1_3: - least + [ x1^2 - 2 x1 * x3 + x3^2 + y1^2 - 2 y1 * y3 + y3^2 ] >= 0
 apart_1_4: - least + [ x1^2 - 2 x1 * x4 + x4^2 + y1^2 - 2 y1 * y4 + y4^2 ] >= 0
 apart_1_5: - least + [ x1^2 - 2 x1 * x5 + x5^2 + y1^2 - 2 y1 * y5 + y5^2 ] >= 0
 apart_2_3: - least + [ x2^2 - 2 x2 * x3 + x3^2 + y2^2 - 2 y2 * y3 + y3^2 ] >= 0
 apart_2_4: - least + [ x2^2 - 2 x2 * x4 + x4^2 + y2^2 - 2 y2 * y4 + y4^2 ] >= 0
 apart_2_5: - least + [ x2^2 - 2 x2 * x5 + x5^2 + y2^2 - 2 y2 * y5 + y5^2 ] >= 0
 apart_3_4: - least + [ x3^2 - 2 x3 * x4 + x4^2 + y3^2 - 2 y3 * y4 + y4^2 ] >= 0
 apart_3_5: - least + [ x3^2 - 2 x3 * x5 + x5^2 + y3^2 - 2 y3 * y5 + y5^2 ] >= 0
 apart_4_5: - least + [ x4^2 - 2 x4 * x5 + x5^2 + y4^2 - 2 y4 * y5 + y5^2 ] >= 0
 order_1: x1 - x2 <= 0
 order_2: x2 - x3 <= 0
 order_3: x3 - x4 <= 0
 order_4: x4 - x5 <= 0
Bounds
 x1 <= 1
 x2 <= 1
 x3 <= 1
 x4 <= 1
 x5 <= 1
 y1 <= 1
 y2 <= 1
 y3 <= 1
 y4 <= 1
 y5 <= 1
End

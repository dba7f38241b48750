\ Cut rolls 100 wide into 14 pieces of width 45, 19 of 31 and 23 of 14, with two knife settings.
\ Setting k is run on rolls_k rolls and yields a_k, b_k and c_k pieces from each.
\ A roll costs 10, and each knife in a setting costs 1.
Minimize
 cost: 10 rolls_1 + 10 rolls_2 + a_1 + b_1 + c_1 + a_2 + b_2 + c_2
Subject To
 width_1: 45 a_1 + 31 b_1 + 14 c_1 <= 100
 width_2: 45 a_2 + 31 b_2 + 14 c_2 <= 100
 order_a: [ rolls_1 * a_1 + rolls_2 * a_2 ] >= 14
 order_b: [ rolls_1 * b_1 + rolls_2 * b_2 ] >= 19
 order_c: [ rolls_1 * c_1 + rolls_2 * c_2 ] >= 23
 longer_run_first: rolls_1 - rolls_2 >= 0
Bounds
 rolls_1 <= 40
 rolls_2 <= 40
Generals
 rolls_1 rolls_2 a_1 b_1 c_1 a_2 b_2 c_2
End

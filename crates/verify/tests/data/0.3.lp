\ Haverly's pooling problem, case 1. Crudes A (3% sulphur) and B (1%) share a pool; C (2%) bypasses it.
\ Product X may hold 2.5% sulphur and sells at 9; Y may hold 1.5% and sells at 15.
Maximize
 profit: 9 pool_x + 15 pool_y - 6 a - 16 b - c_x + 5 c_y
Subject To
 pool_flow: a + b - pool_x - pool_y = 0
 pool_sulphur: 3 a + b + [ - sulphur * pool_x - sulphur * pool_y ] = 0
 quality_x: - 2.5 pool_x - 0.5 c_x + [ sulphur * pool_x ] <= 0
 quality_y: - 1.5 pool_y + 0.5 c_y + [ sulphur * pool_y ] <= 0
 demand_x: pool_x + c_x <= 100
 demand_y: pool_y + c_y <= 200
Bounds
 1 <= sulphur <= 3
End

g3 1 1 0
 3 2 1 0 0 0	# variables, rows, objectives, ranges, equalities, logical constraints
 2 1 0 0 0 0	# nonlinear rows, objectives; complementarities: linear, nonlinear, two-sided, shifted
 0 0	# network rows: nonlinear, linear
 2 3 0	# nonlinear variables in rows, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 0 0 1	# binaries, integers; nonlinear integers in both, rows, objectives
 4 3	# nonzeros in the Jacobian, the gradient
 0 0	# longest names of rows, variables
 0 0 0 0 0	# defined variables
C0
o2
v0
v1
C1
o44
o2
n0.25
v0
O0 0
o39
v2
r
2 4
1 0
b
0 0 10
0 0 10
0 1 3
k2
2
3
J0 2
0 0
1 0
J1 2
0 0
2 -1
G0 3
0 1
1 1
2 0

g3 1 1 0	# One model, written in each format beside this file
 4 3 1 1 1	# variables, rows, objectives, ranges, equalities
 1 1	# nonlinear rows, objectives
 0 0
 2 2 2	# nonlinear variables in rows, objectives, both
 0 0 0 1
 1 1 0 0 0	# binaries, integers, and integers among the nonlinear
 8 3	# terms of the rows, the objective
 5 1
 1 0 0 0 0	# defined variables
V4 1 0	# x + 2y
0 1
o2
n2
v1
C0
o2
v4
v1
C1
n0
C2
n0
O0 1
o54
3
o5
v0
n2
o16
o2
o3
v0
n0.5
o2
n1.5
v1
o1
n7
n2
x1
0 1.5
r
1 7.5
0 1 4
4 3
b
0 0 4
1 2
0 0 1
0 -2 6
k3
3
5
7
J0 3
0 0
1 0
2 1
J1 3
0 1
2 1
3 2
J2 2
0 1
1 -1
G0 3
0 2
1 -1
3 3

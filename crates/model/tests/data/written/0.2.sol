# Objective value = 19
x 4
y 0
b 1
lot 3
n 3

* One model, written in each format beside this file
NAME          sample
OBJSENSE
    MAX
ROWS
 N  gain
 L  curve
 G  band
 E  tie
COLUMNS
    x         gain                 2   band                 1
    x         tie                  1
    y         gain                -1   tie                 -1
    M1        'MARKER'                 'INTORG'
    b         curve                1   band                 1
    n         gain                 3   band                 2
    M2        'MARKER'                 'INTEND'
RHS
    rhs       gain                -5   curve              7.5
    rhs       band                 1   tie                  3
RANGES
    rng       band                 3
BOUNDS
 UP bnd       x                    4
 MI bnd       y
 UP bnd       y                    2
 LO bnd       n                   -2
 UP bnd       n                    6
QUADOBJ
    x         x                    2
    x         y                   -3
QCMATRIX      curve
    x         y                  0.5
    y         x                  0.5
    y         y                    2
ENDATA

NAME model
OBJSENSE
    MAX
ROWS
 N  obj
 L  curve
 G  band
 E  tie
COLUMNS
    x         obj       2
    x         curve     0
    x         band      1
    x         tie       1
    y         obj       -1
    y         curve     0
    y         tie       -1
    MARKER    'MARKER'                 'INTORG'
    b         curve     1
    b         band      1
    MARKER    'MARKER'                 'INTEND'
    MARKER    'MARKER'                 'INTORG'
    n         obj       3
    n         band      2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       obj       -5
    RHS       curve     7.5
    RHS       band      1
    RHS       tie       3
RANGES
    RNG       band      3
BOUNDS
 LO BND       x         0
 UP BND       x         4
 MI BND       y
 UP BND       y         2
 BV BND       b
 LO BND       n         -2
 UP BND       n         6
QUADOBJ
    x         x         2
    x         y         -3
QCMATRIX   curve
    x         y         0.5
    y         x         0.5
    y         y         2
ENDATA

NAME model
OBJSENSE
    MAX
ROWS
 N  obj
 L  curve
 G  least
 L  shut
COLUMNS
    x         obj       2
    x         curve     0
    x         least     1
    x         shut      1
    y         obj       1
    y         curve     0
    y         shut      1
    MARKER    'MARKER'                 'INTORG'
    b         obj       0
    MARKER    'MARKER'                 'INTEND'
    lot       obj       3
    lot       curve     1
    MARKER    'MARKER'                 'INTORG'
    n         obj       -1
    n         least     1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       obj       -5
    RHS       curve     7.5
    RHS       least     5
    RHS       shut      1
RANGES
BOUNDS
 LO BND       x         0
 UP BND       x         4
 LO BND       y         0
 UP BND       y         2
 BV BND       b
 LO BND       lot       2
 SC BND       lot       3
 LO BND       n         3
 SC BND       n         6
SOS
 S1 either
    y         1
    n         2
 S2 order
    x         1
    lot       2.5
    y         3
QUADOBJ
    x         y         1
QCMATRIX   curve
    x         y         0.5
    y         x         0.5
INDICATORS
 IF shut      b         0
ENDATA

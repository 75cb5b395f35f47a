* Fixed layout, with every section and most of what needs a warning.
NAME          ALL KINDS
OBJSENSE
    MAX
OBJNAME
    PROFIT
ROWS
 N  SPARE
 N  PROFIT
 L  MY ROW
 G  BAND
 E  EQUAL
 L  LOOSE
USERCUTS
 L  CUT
COLUMNS
    X 1       PROFIT    3              MY ROW    1000
              BAND      0.002          SPARE     1
    MARKER    'MARKER'                 'INTORG'
    N         PROFIT    2              MY ROW    500
    MARKER    'MARKER'                 'INTEND'
    Y         EQUAL     1e-30          BAND      1
    X 1       EQUAL     4              EQUAL     1
    Y         LOOSE     1              CUT       1
RHS
    B         MY ROW    9000           PROFIT    -7
    B         BAND      1              EQUAL     10
    B         LOOSE     1e30
    OTHER     BAND      5
RANGES
    R         BAND      2.5
BOUNDS
 UP BND       N         20
 MI BND       Y
 SC BND       NEW       4
ENDATA

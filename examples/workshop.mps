* A week's most profitable furniture. Rent of 40 is the objective's constant,
* and the staff must work between 60 and 80 hours. The figures are made up.
NAME          workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  timber
 L  hours
 G  seating
COLUMNS
    chairs    profit              15   timber             1.5
    chairs    hours                2   seating              1
    tables    profit              70   timber               7
    tables    hours              4.5   seating             -4
    shelves   profit              22   timber               4
    shelves   hours              0.7
RHS
    RHS       profit              40   timber             100
    RHS       hours               80
RANGES
    RNG       hours               20
BOUNDS
 UP BND       shelves             12
ENDATA

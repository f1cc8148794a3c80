"""The numbers of dipole graphs as Frixione and Webber print them, for `counts --paper` to check."""

# By whether self-connected gluons are allowed: the table's number, and its rows for q = 0 to 4.
TABLE_NUMBERS = {False: 3, True: 4}
PUBLISHED_COUNTS = {
    False: (
        (1, 0, 1, 1, 6, 22, 130),
        (1, 1, 3, 10, 46, 252, 1642),
        (3, 6, 21, 93, 510, 3306, 24762),
        (15, 45, 195, 1050, 6750, 50280, 425490),
        (105, 420, 2205, 13965, 103110, 867510, 8183490),
    ),
    True: (
        (1, 1, 2, 5, 17, 73, 388),
        (1, 2, 6, 23, 109, 618, 4096),
        (3, 9, 36, 177, 1035, 7029, 54462),
        (15, 60, 300, 1785, 12315, 96720, 852630),
        (105, 525, 3150, 21945, 173985, 1546965, 15250200),
    ),
}

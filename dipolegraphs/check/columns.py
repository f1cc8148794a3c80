"""The columns of the table in which `check` holds a file's subevents, one a row."""

# Where the text lies, and how many lines it has.
START, STOP, LINES = range(3)
# What it says. EXTRAS counts its extra weights.
BORN, INDEX, COUNT, PROCESS, KEPT, EXTRAS = range(3, 9)
# Hashes: of the text without its numbers; of the ids, mothers and tags; and of all that the
# subevents of a Born share. SHAPE is 0 if the row cannot be trusted.
SHAPE, TAGS, SHARED = range(9, 12)
WIDTH = 12
# In a second table, of floats.
FRACTION, WEIGHT = range(2)

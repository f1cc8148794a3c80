"""`python -m dipolegraphs` runs the command line."""

from dipolegraphs.cli import main

main()

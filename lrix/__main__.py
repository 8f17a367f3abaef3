"""`python -m lrix`."""

from lrix._cli import main

main()

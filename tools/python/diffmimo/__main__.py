"""`python -m diffmimo` is the `diffmimo` command."""

from diffmimo.command import main

main()

"""`python -m diffmimo` is the `diffmimo` command."""

from diffmimo._binding.program import main

main()

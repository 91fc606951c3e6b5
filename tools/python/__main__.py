"""What `diffmimo compare` and `diffmimo report` start."""

import sys

from diffmimo.cli import main

sys.exit(main(sys.argv[1:]))

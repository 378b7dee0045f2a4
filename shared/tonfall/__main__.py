"""`python -m tonfall` is the `tonfall` command."""

import sys

from tonfall._cli import main

sys.exit(main())

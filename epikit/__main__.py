"""`python -m epikit` is the `epikit` command."""

import sys

from epikit.course.cli import main

sys.exit(main())

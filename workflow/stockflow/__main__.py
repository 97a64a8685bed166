"""`python -m stockflow` is the `stockflow` command."""

from stockflow.commands.main import main

raise SystemExit(main())

"""`python -m sdfrontier`."""

from sdfrontier.cli.main import main

raise SystemExit(main())

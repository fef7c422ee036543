"""`python -m loadlens.dashboard` is the `loadlens` command."""

from loadlens.dashboard.cli import main

main()

"""A first workbook, guessed from a folder of runs."""

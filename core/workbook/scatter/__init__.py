"""Scatter tables, from a sheet of the workbook or from a file of their own."""

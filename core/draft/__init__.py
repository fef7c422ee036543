"""A first workbook for a folder of runs: a survey of what the folder tells, and a draft made from it."""

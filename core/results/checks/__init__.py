"""What is wrong with the runs or the workbook, and what that withholds from a result."""

"""A report in each of its four formats."""

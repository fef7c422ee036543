"""The lives of details and bearings."""

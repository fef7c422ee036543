"""The sheets Details and Bearings."""

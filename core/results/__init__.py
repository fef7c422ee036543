"""The result tables, computed from a design basis and a store."""

"""Frozen descriptions of what loadlens works on. Nothing here reads a file or computes a load."""

"""Damage, lifetime DELs, their uncertainty, and load spectra."""

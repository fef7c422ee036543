"""The computing half of loadlens."""

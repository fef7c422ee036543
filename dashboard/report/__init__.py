"""The load report: the sections that the pages declare, described once and written in four formats."""

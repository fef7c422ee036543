"""Site files: the wind at each turbine of a farm."""

from loadlens.core.sites.farm import Sites
from loadlens.core.sites.reader import is_site_file, read_sites

__all__ = ["Sites", "is_site_file", "read_sites"]

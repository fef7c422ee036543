"""Site files: the wind at each turbine of a farm."""

from typing import TYPE_CHECKING

from loadlens.core.model.exports import on_first_use
from loadlens.core.sites.farm import Sites

if TYPE_CHECKING:
    from loadlens.core.sites.reader import is_site_file, read_sites

__all__ = ["Sites", "is_site_file", "read_sites"]

__getattr__ = on_first_use(__name__, is_site_file="reader", read_sites="reader")

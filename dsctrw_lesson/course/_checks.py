"""Where the first release's checks look for these classes, and so do private checks modelled on them."""

from dsctrw_classroom._checking.checks import Choice, Formula, Property

__all__ = ["Choice", "Formula", "Property"]

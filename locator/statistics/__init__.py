"""Statistics of picks and catalogues."""

from locator.statistics._wadati import WadatiFit, fit_wadati

__all__ = ["WadatiFit", "fit_wadati"]

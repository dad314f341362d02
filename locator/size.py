"""The name of `locator.magnitudes` in release 0.1.0. It holds the same objects."""

from locator.magnitudes import *  # noqa: F403
from locator.magnitudes import __all__ as __all__

"""The name of `locator.mechanisms` in release 0.1.0. It holds the same objects."""

from locator.mechanisms import *  # noqa: F403
from locator.mechanisms import __all__ as __all__

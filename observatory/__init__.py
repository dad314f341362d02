"""The running application. Internal: see docs/architecture.md for what is public."""

from observatory.home import prepare_numerics

__version__ = "0.2.0"

prepare_numerics()

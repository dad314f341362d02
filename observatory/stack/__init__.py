"""The embedded services, and the supervisor that `nido up` runs."""


class StackError(Exception):
    """A service cannot start. The message says why and what to do."""

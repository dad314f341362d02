"""Seismology on arrays and frozen dataclasses: no Django, no files, no network.

The public interface is the `__all__` of each subpackage. Modules whose names begin with an underscore are internal.
"""

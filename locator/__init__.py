"""Seismology on arrays and frozen dataclasses: no Django, no files, no network.

The public interface is the `__all__` of each subpackage and module. Modules whose names begin with an underscore are
internal. docs/locator.md lists the public names, with the conventions and units that they all follow.
"""

"""File formats, a module or a package each. Nothing here knows of Django.

`readers` and `writers` are the registries of formats, `reading` opens files and folders, and `parsing` holds what
several formats share. This module only names the entry points for reading.
"""

from catalog.formats.readers import READABLE
from catalog.formats.reading import read_all, read_file, read_found, walk

__all__ = ["READABLE", "read_all", "read_file", "read_found", "walk"]

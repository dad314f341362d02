"""Importing files: read and archive them first, then store all of it in one transaction, or nothing."""

from catalog.importing.reading import Candidate, read_batch
from catalog.importing.storing import preview_batch, store_batch, store_contents

__all__ = ["Candidate", "preview_batch", "read_batch", "store_batch", "store_contents"]

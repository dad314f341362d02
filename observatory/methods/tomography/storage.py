"""A tomography loads the differential times between its events, as a relocation does."""

from observatory.methods.relocate.storage import with_differential_times
from observatory.methods.storage import Storage

STORAGE = Storage(load=with_differential_times)

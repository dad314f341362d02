"""A stress inversion loads each event's mechanisms, and none of its picks."""

from catalog.store.events import Prefetch
from observatory.methods.storage import Storage
from observatory.methods.stress.settings import StressSettings

STORAGE = Storage[StressSettings](prefetch=Prefetch(picks=False, mechanisms=True))

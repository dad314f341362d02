"""The WSGI application that gunicorn serves."""

import gc
import os
import sys
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
application = get_wsgi_application()

# Load these at start-up, so that an analyst's first request does not wait for them.
import_module(settings.ROOT_URLCONF)
import_module("observatory.services.basemap").preload()
import_module("catalog.formats.waveforms.read").preload()
gc.freeze()
sys.setswitchinterval(0.001)  # a thread waits this long for each busy one, after every query

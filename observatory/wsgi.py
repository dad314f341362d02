import gc
import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
application = get_wsgi_application()

# Now, and not during the analyst's first request.
import_module(settings.ROOT_URLCONF)
import_module("observatory.web.basemap").preload()
import_module("catalog.formats.waveforms").preload()
gc.freeze()

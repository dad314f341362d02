import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ["DJANGO_SETTINGS_MODULE"] = "observatory.settings"
application = get_wsgi_application()
import_module(settings.ROOT_URLCONF)  # now, and not during the first request

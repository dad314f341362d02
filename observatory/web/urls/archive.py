"""Addresses, within a project, of the pages on the archive's state."""

from django.urls import URLPattern, path

from observatory.web.views import availability, helicorder

ROUTES: list[URLPattern] = [
    path("waveforms/availability/", availability.availability, name="availability"),
    path("waveforms/helicorder/", helicorder.helicorder, name="helicorder"),
    path("_/helicorder", helicorder.hour, name="helicorder-hour"),
]

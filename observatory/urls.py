"""Every address: the pages, the REST API and the FDSN services."""

from django.urls import include, path

from observatory.api.app import api

urlpatterns = [
    path("", include("observatory.web.urls")),
    path("api/v1/", api.urls),
    path("", include("observatory.fdsn.views")),
]

from django.contrib.auth import views as auth
from django.urls import include, path

from observatory.web.views import (
    catalogue,
    events,
    imports,
    jobs,
    models,
    picker,
    projects,
    stations,
    system,
    users,
    waveforms,
)

# Addresses under _/ serve our own scripts, and may change with any release.
_PROJECT = [
    path("", catalogue.catalogue, name="catalogue"),
    path("events/<int:key>/", events.event, name="event"),
    path("events/<int:key>/pick/", picker.picker, name="picker"),
    path("review/", picker.review, name="review"),
    path("stations/", stations.stations, name="stations"),
    path("stations/new/", stations.station, name="new-station"),
    path("stations/<int:key>/", stations.station, name="station"),
    path("stations/<int:station_key>/channels/new/", stations.channel, name="new-channel"),
    path("stations/<int:station_key>/channels/<int:key>/", stations.channel, name="channel"),
    path("models/", models.models, name="models"),
    path("models/new/", models.edit, name="new-model"),
    path("models/<int:key>/", models.model, name="model"),
    path("models/<int:key>/edit/", models.edit, name="edit-model"),
    path("models/<int:key>/download/", models.download, name="download-model"),
    path("waveforms/", waveforms.waveforms, name="waveforms"),
    path("waveforms/browse/", picker.browse, name="browse"),
    path("import/", imports.upload, name="import"),
    path("jobs/", jobs.jobs, name="jobs"),
    path("jobs/new/<slug:name>/", jobs.new_job, name="new-job"),
    path("jobs/<int:key>/", jobs.job, name="job"),
    path("jobs/<int:key>/cancel/", jobs.cancel_job, name="cancel-job"),
    path("journal/", projects.project_journal, name="journal"),
    path("settings/", projects.project_settings, name="settings"),
    path("settings/members/", projects.members, name="members"),
    path("_/map", catalogue.map_points, name="map-points"),
    path("_/samples", waveforms.samples, name="samples"),
    path("_/events", picker.create_event, name="create-event"),
    path("_/events/<int:key>/picks", picker.save, name="save-pick"),
    path("_/events/<int:key>/live", picker.live, name="live"),
    path("_/events/<int:key>/commit", picker.commit, name="commit"),
]

urlpatterns = [
    path("", projects.projects, name="projects"),
    path("login/", auth.LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", users.password, name="password"),
    path("users/", users.users, name="users"),
    path("healthz", system.health, name="health"),
    path("_/basemap/<int:zoom>/<int:column>/<int:row>", system.basemap_tile, name="basemap"),
    path("p/<slug:slug>/", include(_PROJECT)),
]

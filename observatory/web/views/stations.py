from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.edits.stations import check_station
from catalog.errors import InputError
from catalog.models import Channel, Pick, Station
from catalog.waveforms.responses import response_curve
from observatory.web.access import Request, project_view
from observatory.web.forms import VersionedForm, page_of, posted
from observatory.web.views.catalogue import station_points


class StationForm(VersionedForm):
    class Meta:
        model = Station
        fields = ("network", "code", "name", "latitude", "longitude", "elevation_m", "start", "end")
        widgets = {"name": forms.TextInput}
        help_texts = {
            "elevation_m": "Negative on the sea floor.",
            "start": "Where epochs overlap, the later start holds.",
        }

    def clean(self) -> dict[str, object]:
        given = super().clean()
        try:
            check_station(
                Station(
                    pk=self.instance.pk,
                    project=self.instance.project,
                    **{name: given.get(name) for name in ("network", "code", "start")},
                )
            )
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return given


class ChannelForm(VersionedForm):
    class Meta:
        model = Channel
        fields = ("location", "code", "azimuth_deg", "dip_deg", "depth_m", "sample_rate_hz", "start", "end")
        help_texts = {"dip_deg": "-90 points up, 0 is level.", "depth_m": "Below the station's elevation."}


@project_view()
def stations(request: Request) -> HttpResponse:
    text = request.GET.get("text", "").replace("\0", "").strip()
    rows = request.project.stations.filter(Q(code__icontains=text) | Q(name__icontains=text) | Q(network__iexact=text))
    counts = {
        "channel_count": Count("channels"),
        "response_count": Count("channels", filter=~Q(channels__response_xml="")),
    }
    picks = Pick.objects.filter(event__project=request.project, withdrawn=None)
    context = {
        "page": page_of(request, rows.annotate(**counts).order_by("code", "network", "start"), 100),
        "text": text,
        "map": {"stations": station_points(request.project)},
        "unknown": picks.exclude(station__in=request.project.stations.values("code"))
        .values_list("station", flat=True)
        .order_by("station")
        .distinct()[:60],
    }
    return render(request, "stations/list.html", context)


@project_view()
def station(request: Request, key: int | None = None) -> HttpResponse:
    row = (
        get_object_or_404(request.project.stations, pk=key)
        if key
        else Station(project=request.project, code=request.GET.get("code", ""))
    )
    title, form = str(row), StationForm(posted(request), instance=row)
    if form.store(request):
        messages.success(request, f"{row} is saved. Origins keep their places until you locate them again.")
        return redirect("station", request.project.slug, row.pk)
    context = {
        "station": row,
        "title": title,
        "form": form,
        "channels": row.channels.all() if key else (),
        "history": request.project.journal.filter(action__startswith="station", detail__key=key or 0).select_related(
            "user"
        ),
    }
    return render(request, "stations/station.html", context)


@project_view()
def channel(request: Request, station_key: int, key: int | None = None) -> HttpResponse:
    parent = get_object_or_404(request.project.stations, pk=station_key)
    row = get_object_or_404(parent.channels, pk=key) if key else Channel(station=parent)
    form = ChannelForm(posted(request), instance=row)
    if form.store(request):
        return redirect("station", request.project.slug, parent.pk)
    return render(
        request,
        "stations/channel.html",
        {"channel": row, "form": form, "curve": response_curve(row.response_xml, row.sample_rate_hz)},
    )

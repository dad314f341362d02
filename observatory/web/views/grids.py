"""Pages of 3D models."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from catalog.models import Origin, Project, Role
from catalog.store.stations import load_stations
from catalog.store.velocity import model_record
from locator.traveltime import GridModel, LayeredModel, estimate_grids, grid_from_layers
from observatory.methods.common.times import sites, volume_of
from observatory.services.velocity_models import Extent, appraisal_of, extend_to_3d, made_by
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.packed import packed_response
from observatory.web.views.catalogue import station_points

MAX_NODES_PER_AXIS = 160
MAX_DRAWN_EVENTS = 50_000


def _around_the_network(project: Project, model: LayeredModel) -> dict[str, float]:
    stations = load_stations(project)
    if len(stations) < 3:
        return {}
    meridian = stations[0].longitude
    volume = volume_of(grid_from_layers(model, (-9, 800), (-89, 89), (meridian - 179, meridian + 179)), stations)
    west, east = ((longitude + 180) % 360 - 180 for longitude in (volume.west, volume.east))
    sides = {"south": volume.south, "north": volume.north, "west": west, "east": east}
    bottom_km = math.ceil(volume.bottom_km / 2)
    steps = {"horizontal_km": float(f"{volume.horizontal_km:.1g}"), "vertical_km": float(f"{bottom_km / 40:.1g}")}
    return (
        {name: round(value, 4) for name, value in sides.items()}
        | {"top_km": volume.top_km, "bottom_km": bottom_km}
        | steps
    )


@project_view(Role.ANALYST)
def build_from_layers(request: Request, key: int) -> HttpResponse:
    row = get_object_or_404(request.project.velocity_models, pk=key)
    record = model_record(row)
    if not isinstance(record.velocities, LayeredModel):
        raise Http404
    form = SchemaForm(Extent, request.POST or _around_the_network(request.project, record.velocities))
    if request.method == "POST" and form.value:
        made = extend_to_3d(row, request.user, form.value)
        if record.velocities.station_models:
            messages.info(
                request, gettext("A 3D model cannot hold the stations' own models, so it follows the general one.")
            )
        return redirect("model", request.project.slug, made.pk)
    return render(request, "models/extend.html", {"model": row, "form": form})


def describe_grid(project: Project, model: GridModel) -> dict[str, Any]:
    stations = load_stations(project)
    volume = volume_of(model, stations)
    sample = sites(stations[:100])
    estimate = estimate_grids(model, sample, volume)
    return {
        "grid": model,
        "shape": model.vp_km_s.shape,
        "volume": volume,
        "grid_mb": estimate.stored_bytes / 2**20 * len(stations) / max(len(sample), 1),
        "station_count": len(stations),
    }


@project_view(json=True)
def values(request: Request, key: int) -> HttpResponse:
    """A model around the network, thinned to what a screen can show. A tomography adds its appraisal and events."""
    row = get_object_or_404(request.project.velocity_models, pk=key)
    model = model_record(row).velocities
    if not isinstance(model, GridModel):
        raise Http404
    volume = volume_of(model, load_stations(request.project))
    node_indices = []
    spans = (-math.inf, volume.bottom_km), (volume.south, volume.north), (volume.west, volume.east)
    for axis, (low, high) in zip(model.axes, spans, strict=True):
        first, end = max(int(np.searchsorted(axis, low, "right")) - 1, 0), max(int(np.searchsorted(axis, high)), 1)
        node_indices.append(
            np.unique(np.linspace(first, min(end, len(axis) - 1), MAX_NODES_PER_AXIS).round().astype(int))
        )
    arrays = {"vp": model.vp_km_s, "vs": model.vs_km_s} | appraisal_of(row)
    run = made_by(row)
    rays = arrays.pop("rays", None)
    fields = {name: array[np.ix_(*node_indices)] for name, array in arrays.items() if array is not None}
    origins = (
        run.origins.all() if run else Origin.objects.filter(pk__in=request.project.events.values("preferred_origin"))
    )
    events = np.array(
        origins.filter(depth_km__isnull=False).values_list("depth_km", "latitude", "longitude")[:MAX_DRAWN_EVENTS]
    )
    lists = {"events": events, "rays": np.zeros(0) if rays is None else rays}
    header = {
        "axes": [axis[indices].tolist() for axis, indices in zip(model.axes, node_indices, strict=True)],
        "fields": list(fields),
        "lists": {name: array.size for name, array in lists.items()},
        "blocks": model.blocks,
        "volume": asdict(volume),
        "stations": station_points(request.project),
        "checkerboards": run.summary["checkerboards"] if run else [],
    }
    return packed_response(header, [*fields.values(), *lists.values()])

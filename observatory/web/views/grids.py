"""Pages of 3D models."""

import math
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from pydantic import model_validator

from catalog.edits.velocity import save_model
from catalog.errors import InputError
from catalog.models import Origin, Project, Role, VelocityModel
from catalog.store.stations import load_stations
from catalog.store.velocity import model_record
from locator.geodesy import KM_PER_DEGREE
from locator.traveltime import GridModel, LayeredModel, estimate_grids, grid_from_layers
from observatory.methods.base import Settings, setting
from observatory.methods.times import sites, volume_of
from observatory.web.access import Request, project_view
from observatory.web.forms import SchemaForm
from observatory.web.packed import packed_response
from observatory.web.views.catalogue import station_points
from observatory.web.views.inversions import appraisal_of, made_by

_MOST_SHOWN = 160  # nodes along an axis
_MOST_EVENTS = 50_000
_MOST_BUILT = 20_000_000


class Extent(Settings):
    south: float = setting(..., "South (°)", "", ge=-89, le=89)
    north: float = setting(..., "North (°)", "", ge=-89, le=89)
    west: float = setting(..., "West (°)", "", ge=-180, le=180)
    east: float = setting(..., "East (°)", "", ge=-180, le=180)
    top_km: float = setting(..., "Top (km)", "", ge=-9, le=800)
    bottom_km: float = setting(..., "Bottom (km)", "", ge=-9, le=800)
    horizontal_km: float = setting(..., "Node spacing (km)", "", ge=0.01)
    vertical_km: float = setting(..., "Vertical spacing (km)", "", ge=0.01)

    def spans(self) -> list[tuple[float, float, int]]:
        """The ends and the number of nodes of each axis."""
        east, step = self.west + (self.east - self.west) % 360, self.horizontal_km / KM_PER_DEGREE
        across = step / math.cos(math.radians((self.south + self.north) / 2))
        spans = (
            (self.top_km, self.bottom_km, self.vertical_km),
            (self.south, self.north, step),
            (self.west, east, across),
        )
        return [(low, high, max(round((high - low) / each), 1) + 1) for low, high, each in spans]

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if any(high - low < 1e-6 for low, high, _ in self.spans()):
            raise ValueError("north must be above south, east apart from west, and the bottom below the top")
        if math.prod(count for _, _, count in self.spans()) > _MOST_BUILT:
            raise ValueError(f"that makes over {_MOST_BUILT:,} nodes; widen the spacing")
        return self


def _around_the_network(project: Project, model: LayeredModel) -> dict[str, float]:
    stations = load_stations(project)
    if len(stations) < 3:
        return {}
    meridian = stations[0].longitude
    volume = volume_of(grid_from_layers(model, (-9, 800), (-89, 89), (meridian - 179, meridian + 179)), stations)
    west, east = ((each + 180) % 360 - 180 for each in (volume.west, volume.east))
    sides = {"south": volume.south, "north": volume.north, "west": west, "east": east}
    bottom_km = math.ceil(volume.bottom_km / 2)
    steps = {"horizontal_km": float(f"{volume.horizontal_km:.1g}"), "vertical_km": float(f"{bottom_km / 40:.1g}")}
    return (
        {name: round(value, 4) for name, value in sides.items()}
        | {"top_km": volume.top_km, "bottom_km": bottom_km}
        | steps
    )


def extend_to_3d(row: VelocityModel, user: User, extent: Extent) -> VelocityModel:
    record = model_record(row)
    if not isinstance(record.velocities, LayeredModel):
        raise InputError(f"{row} is a 3D model already.")
    grid = grid_from_layers(record.velocities, *(np.linspace(*span) for span in extent.spans()))
    return save_model(
        row.project, user, replace(record, name=f"{row.name[:250]} 3D", velocities=grid), row, f"Made from {row}"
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
            messages.info(request, "The stations' own models have no place in a 3D model; it follows the general one.")
        return redirect("model", request.project.slug, made.pk)
    return render(request, "models/extend.html", {"model": row, "form": form})


def describe_grid(project: Project, model: GridModel) -> dict[str, Any]:
    stations = load_stations(project)
    volume = volume_of(model, stations)
    some = sites(stations[:100])
    estimate = estimate_grids(model, some, volume)
    return {
        "grid": model,
        "shape": model.vp_km_s.shape,
        "volume": volume,
        "grid_mb": estimate.stored_bytes / 2**20 * len(stations) / max(len(some), 1),
        "station_count": len(stations),
    }


@project_view(json=True)
def values(request: Request, key: int) -> HttpResponse:
    """A model around the network, thinned to what a screen can show. Of a tomography, its appraisal and events too."""
    row = get_object_or_404(request.project.velocity_models, pk=key)
    model = model_record(row).velocities
    if not isinstance(model, GridModel):
        raise Http404
    volume, kept = volume_of(model, load_stations(request.project)), []
    spans = (-math.inf, volume.bottom_km), (volume.south, volume.north), (volume.west, volume.east)
    for axis, (low, high) in zip(model.axes, spans, strict=True):
        first, end = max(int(np.searchsorted(axis, low, "right")) - 1, 0), max(int(np.searchsorted(axis, high)), 1)
        kept.append(np.unique(np.linspace(first, min(end, len(axis) - 1), _MOST_SHOWN).round().astype(int)))
    arrays, run = {"vp": model.vp_km_s, "vs": model.vs_km_s} | appraisal_of(row), made_by(row)
    rays = arrays.pop("rays", None)
    fields = {name: each[np.ix_(*kept)] for name, each in arrays.items() if each is not None}
    origins = (
        run.origins.all() if run else Origin.objects.filter(pk__in=request.project.events.values("preferred_origin"))
    )
    events = np.array(
        origins.filter(depth_km__isnull=False).values_list("depth_km", "latitude", "longitude")[:_MOST_EVENTS]
    )
    lists = {"events": events, "rays": np.zeros(0) if rays is None else rays}
    header = {
        "axes": [axis[each].tolist() for axis, each in zip(model.axes, kept, strict=True)],
        "fields": list(fields),
        "lists": {name: each.size for name, each in lists.items()},
        "blocks": model.blocks,
        "volume": asdict(volume),
        "stations": station_points(request.project),
        "checkerboards": run.summary["checkerboards"] if run else [],
    }
    return packed_response(header, [*fields.values(), *lists.values()])

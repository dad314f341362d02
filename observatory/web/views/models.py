"""Pages of velocity models."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from catalog.edits import journal
from catalog.edits.velocity import save_model
from catalog.presets import PRESETS, preset
from catalog.records import ModelRecord
from catalog.store.velocity import model_record
from locator.traveltime import GridModel
from observatory.services.velocity_models import made_by, model_file
from observatory.web.access import Request, project_view
from observatory.web.views.grids import describe_grid

Rows = list[list[Any]]


@project_view()
def models(request: Request) -> HttpResponse:
    if (key := request.POST.get("preset")) in PRESETS:
        row = save_model(request.project, request.user, preset(str(key)), note=PRESETS[str(key)][1])
        return redirect("model", request.project.slug, row.pk)
    rows = request.project.velocity_models.select_related("user")
    return render(request, "models/list.html", {"models": rows, "presets": PRESETS.items()})


def layer_rows(record: ModelRecord) -> Rows:
    if isinstance(record.velocities, GridModel):
        return []
    by_station = {"": record.velocities, **record.velocities.station_models}
    return [
        [depth, vp, layers.vs_km_s[index] if layers.vs_km_s else "", station]
        for station, layers in by_station.items()
        for index, (depth, vp) in enumerate(zip(layers.depth_km, layers.vp_km_s, strict=True))
    ]


def delay_rows(record: ModelRecord) -> Rows:
    return [[code, round(p, 6), round(s, 6)] for code, (p, s) in sorted(record.delays_s.items())]


@project_view()
def model(request: Request, key: int) -> HttpResponse:
    row = get_object_or_404(request.project.velocity_models, pk=key)
    if request.method == "POST":
        journal.update(request.project, request.user, request.project, None, {"default_model": row})
        return redirect("model", request.project.slug, key)
    record = model_record(row)
    context = {
        "model": row,
        "versions": request.project.velocity_models.filter(name=row.name).select_related("user"),
        "delays": delay_rows(record),
        "made_by": made_by(row),
    }
    if isinstance(record.velocities, GridModel):
        return render(request, "models/grid.html", context | describe_grid(request.project, record.velocities))
    layered = {"layers": layer_rows(record), "gradient": record.velocities.gradient}
    return render(request, "models/model.html", context | layered)


@project_view()
def download(request: Request, key: int) -> HttpResponse:
    row = get_object_or_404(request.project.velocity_models, pk=key)
    default = "netcdf" if row.grid_id else "csv"
    offered = ("delays", "sta", "csv") if row.grid_id else ("delays", "sta", "csv", "mod")
    return model_file(row, next((name for name in offered if name in request.GET), default))

"""Pages of velocity models."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify

from catalog.edits import journal
from catalog.edits.velocity import save_model
from catalog.formats import netcdf
from catalog.formats.tables.write import write_delays, write_model
from catalog.presets import PRESETS, preset
from catalog.records import ModelRecord
from catalog.store.velocity import model_record
from locator.traveltime import GridModel
from observatory.web.access import Request, project_view
from observatory.web.forms import attachment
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
    stacks = {"": record.velocities, **record.velocities.station_models}
    return [
        [depth, vp, each.vs_km_s[index] if each.vs_km_s else "", station]
        for station, each in stacks.items()
        for index, (depth, vp) in enumerate(zip(each.depth_km, each.vp_km_s, strict=True))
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
    }
    if isinstance(record.velocities, GridModel):
        return render(request, "models/grid.html", context | describe_grid(request.project, record.velocities))
    layered = {"layers": layer_rows(record), "gradient": record.velocities.gradient}
    return render(request, "models/model.html", context | layered)


@project_view()
def download(request: Request, key: int) -> HttpResponse:
    row = get_object_or_404(request.project.velocity_models, pk=key)
    delays, record = "delays" in request.GET, model_record(row)
    packed = isinstance(record.velocities, GridModel) and not delays and "csv" not in request.GET
    name = f"{slugify(str(row))}{'-delays' if delays else ''}.{'nc' if packed else 'csv'}"
    response = attachment(name)
    if delays:
        write_delays(response, record.delays_s)
    elif packed and isinstance(record.velocities, GridModel):
        response.write(netcdf.encode(record.velocities))
    else:
        write_model(response, record)
    return response

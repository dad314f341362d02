"""Pages of velocity models."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify

from catalog.edits import journal
from catalog.edits.velocity import save_model
from catalog.errors import ConflictError
from catalog.formats import values
from catalog.formats.tables.write import write_delays, write_model
from catalog.models import Role, VelocityModel
from catalog.presets import PRESETS, preset
from catalog.records import ModelRecord
from catalog.store.velocity import model_record
from locator.traveltime import LayeredModel
from observatory.web.access import Request, project_view
from observatory.web.forms import whole_number

Rows = list[list[Any]]


@project_view()
def models(request: Request) -> HttpResponse:
    if (key := request.POST.get("preset")) in PRESETS:
        row = save_model(request.project, request.user, preset(str(key)), note=PRESETS[str(key)][1])
        return redirect("model", request.project.slug, row.pk)
    rows = request.project.velocity_models.select_related("user")
    return render(request, "models/list.html", {"models": rows, "presets": PRESETS.items()})


def _layer_rows(record: ModelRecord) -> Rows:
    stacks = {"": record.velocities, **record.velocities.station_models}
    return [
        [depth, vp, each.vs_km_s[index] if each.vs_km_s else "", station]
        for station, each in stacks.items()
        for index, (depth, vp) in enumerate(zip(each.depth_km, each.vp_km_s, strict=True))
    ]


def _delay_rows(record: ModelRecord) -> Rows:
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
        "layers": _layer_rows(record),
        "gradient": record.velocities.gradient,
        "delays": _delay_rows(record),
    }
    return render(request, "models/model.html", context)


@project_view()
def download(request: Request, key: int) -> HttpResponse:
    row = get_object_or_404(request.project.velocity_models, pk=key)
    delays, record = "delays" in request.GET, model_record(row)
    name = f"{slugify(str(row))}{'-delays' if delays else ''}.csv"
    response: Any = HttpResponse(
        content_type="text/csv", headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )
    if delays:
        write_delays(response, record.delays_s)
    else:
        write_model(response, record)
    return response


def _posted_rows(data: QueryDict, *names: str) -> Rows:
    return [
        [cell.strip() for cell in row] for row in zip(*map(data.getlist, names), strict=False) if "".join(row).strip()
    ]


def _typed_model(name: str, layers: Rows, delays: Rows, gradient: bool) -> ModelRecord:
    """Raises ValueError with the cause."""
    if not name:
        raise ValueError("the model needs a name")
    groups = defaultdict(list)
    for depth, vp, vs, station in layers:
        if not depth or not vp:
            raise ValueError("every layer needs a depth and a Vp")
        groups[values.code(station)].append(
            (values.number(depth), values.number(vp), values.number(vs) if vs else None)
        )
    if "" not in groups:
        raise ValueError("the general model needs a layer that names no station")
    stacks = {}
    for station, rows in groups.items():
        depths, vps, vss = zip(*rows, strict=True)
        stacks[station] = LayeredModel(depths, vps, tuple(each for each in vss if each is not None) or None, gradient)
    if not all(code for code, _, _ in delays):
        raise ValueError("every delay needs a station")
    delays_s = {
        values.code(code): (values.number(p or "0", -60, 60), values.number(s or "0", -60, 60)) for code, p, s in delays
    }
    return ModelRecord(
        name=values.label(name), velocities=replace(stacks.pop(""), station_models=stacks), delays_s=delays_s
    )


@project_view(Role.ANALYST)
def edit(request: Request, key: int | None = None) -> HttpResponse:
    parent = get_object_or_404(request.project.velocity_models, pk=key) if key else None
    record = model_record(parent) if parent else ModelRecord(name="", velocities=LayeredModel((0.0,), (6.0,), (3.5,)))
    latest = request.project.velocity_models.filter(name=record.name).first()
    form: dict[str, Any] = {
        "name": record.name,
        "layers": _layer_rows(record),
        "delays": _delay_rows(record),
        "gradient": record.velocities.gradient,
        "based_on": latest.version if latest else 0,
    }
    if request.method == "POST":
        data = request.POST
        form = {
            "name": data.get("name", "").strip(),
            "layers": _posted_rows(data, "depth", "vp", "vs", "station"),
            "delays": _posted_rows(data, "delay_station", "p_delay", "s_delay"),
            "gradient": "gradient" in data,
            "note": data.get("note", "").replace("\0", ""),
            "based_on": whole_number(data.get("based_on")),
        }
        if saved := _save(request, form, parent):
            return redirect("model", request.project.slug, saved.pk)
    return render(request, "models/edit.html", {"parent": parent, **form})


def _save(request: Request, form: dict[str, Any], parent: VelocityModel | None) -> VelocityModel | None:
    try:
        typed = _typed_model(form["name"], form["layers"], form["delays"], form["gradient"])
        return save_model(request.project, request.user, typed, parent, form["note"], form["based_on"])
    except ValueError as error:
        messages.error(request, f"Not saved: {error}.")
    except ConflictError as conflict:
        theirs = model_record(conflict.current)
        differing = [row for row in _layer_rows(theirs) if row not in _layer_rows(typed)] + [
            row for row in _delay_rows(theirs) if row not in _delay_rows(typed)
        ]
        listed = "; ".join(" ".join(map(str, row)).strip() for row in differing[:20]) or "none"
        messages.error(
            request,
            f"Not saved: {conflict} Its rows that yours lacks: {listed}. Save again to make yours the next version.",
        )
        form["based_on"] = conflict.current.version
    return None

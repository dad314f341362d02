"""Velocity models: the run that made one, its files, and a 3D model made from layers."""

import math
from dataclasses import replace
from typing import Any, Self

import numpy as np
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.utils.text import slugify
from pydantic import model_validator

from catalog.edits.velocity import save_model
from catalog.errors import InputError
from catalog.formats import netcdf
from catalog.formats.tables.write import write_delays, write_model
from catalog.formats.velest import mod, sta
from catalog.models import Run, RunArrays, VelocityModel
from catalog.store.arrays import unpack
from catalog.store.stations import load_stations
from catalog.store.velocity import model_record
from locator.geodesy import KM_PER_DEGREE
from locator.messages import Message
from locator.traveltime import GridModel, LayeredModel, grid_from_layers
from observatory.methods.settings import Settings, setting
from observatory.services.downloads import attachment


def made_by(model: VelocityModel) -> Run | None:
    """The latest inversion that gave this model."""
    return model.runs.filter(start_model__isnull=False).order_by("-id").first()


def appraisal_of(model: VelocityModel) -> dict[str, Any]:
    stored = RunArrays.objects.filter(run=made_by(model)).first()
    return unpack(stored.arrays) if stored else {}


MAX_NODES = 20_000_000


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
        east = self.west + (self.east - self.west) % 360
        latitude_step = self.horizontal_km / KM_PER_DEGREE
        longitude_step = latitude_step / math.cos(math.radians((self.south + self.north) / 2))
        spans = (
            (self.top_km, self.bottom_km, self.vertical_km),
            (self.south, self.north, latitude_step),
            (self.west, east, longitude_step),
        )
        return [(low, high, max(round((high - low) / spacing), 1) + 1) for low, high, spacing in spans]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(high - low < 1e-6 for low, high, _ in self.spans()):
            raise ValueError(Message("north must be above south, east apart from west, and the bottom below the top"))
        if math.prod(count for _, _, count in self.spans()) > MAX_NODES:
            raise ValueError(Message("that makes over {limit:,} nodes; widen the spacing", limit=MAX_NODES))
        return self


def extend_to_3d(row: VelocityModel, user: User, extent: Extent) -> VelocityModel:
    record = model_record(row)
    if not isinstance(record.velocities, LayeredModel):
        raise InputError(Message("{model} is a 3D model already.", model=row))
    grid = grid_from_layers(record.velocities, *(np.linspace(*span) for span in extent.spans()))
    return save_model(
        row.project,
        user,
        replace(record, name=f"{row.name[:250]} 3D", velocities=grid),
        row,
        Message("Made from {model}", model=row),
    )


def model_file(row: VelocityModel, kind: str) -> HttpResponse:
    record = model_record(row)
    stations = load_stations(row.project)
    stem = slugify(str(row))
    if kind == "delays":
        write_delays(response := attachment(f"{stem}-delays.csv"), record.delays_s)
    elif kind == "sta":
        sta.write(response := attachment(f"{stem}.sta"), stations, record.delays_s)
    elif kind == "mod":
        top_km = -max((station.elevation_m for station in stations), default=0) / 1000
        mod.write(response := attachment(f"{stem}.mod"), record, top_km)
    elif kind == "csv":
        write_model(response := attachment(f"{stem}.csv"), record, appraisal_of(row))
    elif isinstance(record.velocities, GridModel):
        (response := attachment(f"{stem}.nc")).write(netcdf.encode(record.velocities, appraisal_of(row)))
    else:
        raise InputError(Message("netCDF is for 3D models, and this one is layered."))
    return response

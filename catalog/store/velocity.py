"""Velocity models between records and rows."""

import hashlib
import json
from typing import Any

from catalog.models import VelocityModel
from catalog.records import ModelRecord
from locator.traveltime import LayeredModel


def _layers_json(model: LayeredModel) -> dict[str, Any]:
    return {
        "depth_km": list(map(float, model.depth_km)),
        "vp_km_s": list(map(float, model.vp_km_s)),
        "vs_km_s": model.vs_km_s and list(map(float, model.vs_km_s)),
        "gradient": model.gradient,
        "station_models": {code: _layers_json(own) for code, own in model.station_models.items()},
    }


def _layers(stored: dict[str, Any]) -> LayeredModel:
    own = {code: _layers(each) for code, each in stored["station_models"].items()}
    vs = stored["vs_km_s"] and tuple(stored["vs_km_s"])
    return LayeredModel(tuple(stored["depth_km"]), tuple(stored["vp_km_s"]), vs, stored["gradient"], own)


def row_values(model: ModelRecord) -> dict[str, Any]:
    definition = {"kind": "layered", **_layers_json(model.velocities), "delays_s": dict(model.delays_s)}
    return {
        "definition": definition,
        "digest": hashlib.sha256(json.dumps(definition, sort_keys=True).encode()).hexdigest(),
    }


def model_record(row: VelocityModel) -> ModelRecord:
    delays_s = {code: (p, s) for code, (p, s) in row.definition["delays_s"].items()}
    return ModelRecord(name=row.name, velocities=_layers(row.definition), delays_s=delays_s)

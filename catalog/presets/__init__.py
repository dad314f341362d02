"""Published velocity models that any project can start from."""

from dataclasses import replace
from pathlib import Path

from catalog.formats import read_all
from catalog.records import ModelRecord

# File, name and credit.
PRESETS = {
    "ecuador-asw": ("Ecuador ASW", "EMAPQ (1988), modified by the Instituto Geofísico, as given by Córdova (2013)"),
    "chacana": ("Chacana", "Minimum 1D model of Córdova (2013)"),
    "chachimbiro": ("Chachimbiro", "Minimum 1D model of Córdova (2013)"),
    "manabi-standard": ("Manabí standard", "As given by Fuentes (2015)"),
    "manabi-ponce": ("Manabí, Ponce", "Ponce (2014), as given by Fuentes (2015)"),
    "manabi-ponce-by-station": ("Manabí, Ponce, by station", "Ponce (2014), as given by Fuentes (2015, table 3.5)"),
    "bucaramanga-start": ("Bucaramanga start", "Starting model of Sepúlveda (2017)"),
    "bucaramanga-minimum": ("Bucaramanga minimum", "Minimum 1D model of Sepúlveda (2017)"),
}


def preset(key: str) -> ModelRecord:
    [model] = read_all([Path(__file__).with_name(f"{key}.csv")]).models
    return replace(model, name=PRESETS[key][0])

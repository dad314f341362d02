"""Published velocity models that any project can start from."""

from dataclasses import replace
from pathlib import Path

from catalog.formats import read_all
from catalog.records import ModelRecord
from locator.messages import Message

_CORDOVA = Message("Minimum 1D model of Córdova (2013)")

# By the stem of its file, each model's name and its credit. A name is listed in translation, but stored in English.
PRESETS = {
    "ecuador-asw": (
        "Ecuador ASW",
        Message("EMAPQ (1988), modified by the Instituto Geofísico, as given by Córdova (2013)"),
    ),
    "chacana": ("Chacana", _CORDOVA),
    "chachimbiro": ("Chachimbiro", _CORDOVA),
    "manabi-standard": (Message("Manabí standard"), Message("As given by Fuentes (2015)")),
    "manabi-ponce": ("Manabí, Ponce", Message("Ponce (2014), as given by Fuentes (2015)")),
    "manabi-ponce-by-station": (
        Message("Manabí, Ponce, by station"),
        Message("Ponce (2014), as given by Fuentes (2015, table 3.5)"),
    ),
    "bucaramanga-start": (Message("Bucaramanga start"), Message("Starting model of Sepúlveda (2017)")),
    "bucaramanga-minimum": (Message("Bucaramanga minimum"), Message("Minimum 1D model of Sepúlveda (2017)")),
}


def preset(key: str) -> ModelRecord:
    [model] = read_all([Path(__file__).with_name(f"{key}.csv")]).models
    return replace(model, name=Message.term(PRESETS[key][0]).id)

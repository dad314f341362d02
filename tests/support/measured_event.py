"""An event with amplitudes, magnitudes, first motions and a mechanism."""

from dataclasses import replace

from catalog.records import (
    AmplitudeRecord,
    EventRecord,
    FirstMotion,
    MagnitudeRecord,
    MechanismRecord,
    OriginRecord,
    PickRecord,
    StationMagnitude,
)

TIME_S = 1.6e9
_CHANNEL = {"network": "EC", "station": "CH1", "channel": "HHZ"}
_MOTIONS = (FirstMotion("CH1", 1, 10.5, 120, True, 1, 10, 25.8, True), FirstMotion("CH2", -1, 200, 80, False))

EVENT = EventRecord(
    id="7",
    picks=(PickRecord(id="p", phase="P", time_s=TIME_S + 2, uncertainty_s=0.05, **_CHANNEL),),
    origins=(OriginRecord(time_s=TIME_S, latitude=-0.3, longitude=-78.2, depth_km=4.5),),
    amplitudes=(
        AmplitudeRecord(
            id="a",
            kind="wood-anderson",
            time_s=TIME_S + 4.25,
            value=1.04,
            unit="mm",
            gain=2080,
            peak="peak-to-peak",
            period_s=0.232,
            author="ana",
            **_CHANNEL,
        ),
        AmplitudeRecord(id="b", kind="coda", time_s=TIME_S + 33, value=31, unit="s", automatic=True, **_CHANNEL),
        AmplitudeRecord(
            id="c", kind="velocity", time_s=TIME_S + 5, value=3, unit="um/s", station="CH2", note="clipped"
        ),
    ),
    magnitudes=(
        MagnitudeRecord(
            value=2.1,
            type="ML",
            uncertainty=0.2,
            station_count=1,
            stations=(
                StationMagnitude("CH1", "HHZ", "a", 2.1, 12.5, -0.1),
                StationMagnitude("CH3", "HHN", "", 4.0, 20.0, note="outlier"),
                StationMagnitude("CH2", "", "c", note="clipped"),
            ),
        ),
    ),
    mechanisms=(
        MechanismRecord(
            strike_deg=320,
            dip_deg=35,
            rake_deg=121,
            method="HASH",
            author="IGE",
            quality="B",
            uncertainty_deg=26,
            auxiliary_uncertainty_deg=23.5,
            probability=0.79,
            misfit=0.09,
            station_distribution_ratio=0.66,
            gap_deg=84,
            polarity_count=2,
            motions=_MOTIONS,
            family_deg=((315, 30, 120), (325, 40, 115)),
        ),
        MechanismRecord(strike_deg=0, dip_deg=90, rake_deg=-180, manual=True),
    ),
    motions=_MOTIONS,
    classification="VT",
    status="preliminary",
)


def without_ids(event):
    """Station magnitudes then know their amplitudes by their places."""
    places = {amplitude.id: str(place) for place, amplitude in enumerate(event.amplitudes)}
    return replace(
        event,
        picks=tuple(replace(pick, id="") for pick in event.picks),
        amplitudes=tuple(replace(amplitude, id="") for amplitude in event.amplitudes),
        magnitudes=tuple(
            replace(
                magnitude,
                stations=tuple(row._replace(amplitude_id=places.get(row.amplitude_id)) for row in magnitude.stations),
            )
            for magnitude in event.magnitudes
        ),
    )

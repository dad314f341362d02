"""Our tables of amplitudes, mechanisms, first motions and their like, as CSV. Each reads back."""

from collections.abc import Iterable, Sequence
from typing import TextIO

from catalog.formats.tables.write import ORIGIN_COLUMNS, Cell, moment, place_cells, write_rows
from catalog.records import (
    AmplitudeRecord,
    CalibrationRecord,
    EventRecord,
    FirstMotion,
    FrequenciesRecord,
    MechanismRecord,
    ReversalRecord,
)
from catalog.records.times import iso
from locator.mechanisms import auxiliary_plane, principal_axes


def write_amplitudes(out: TextIO, events: Iterable[EventRecord]) -> None:
    def row(event_id: str, each: AmplitudeRecord) -> list[Cell]:
        reading = each.kind, iso(each.time_s), each.value, each.unit, each.gain, each.peak, each.period_s
        about = "automatic" if each.automatic else "manual", each.author, each.note
        return [event_id, each.station, *reading, each.network, each.location, each.channel, *about]

    header = "event_id station kind time amplitude unit gain peak period_s network location channel mode author note"
    write_rows(out, header.split(), (row(event.id, each) for event in events for each in event.amplitudes))


def write_mechanisms(out: TextIO, events: Iterable[EventRecord]) -> None:
    def row(event: EventRecord, each: MechanismRecord) -> list[Cell]:
        plane = each.strike_deg, each.dip_deg, each.rake_deg
        derived = [round(angle, 2) for angles in (auxiliary_plane(*plane), *principal_axes(*plane)) for angle in angles]
        errors = each.quality, each.uncertainty_deg, each.auxiliary_uncertainty_deg, each.probability
        fit = each.misfit, each.station_distribution_ratio, each.gap_deg, each.polarity_count
        source = each.method, "manual" if each.manual else "automatic", each.author
        size = (event.magnitudes[0].value, event.magnitudes[0].type) if event.magnitudes else (None, None)
        return [event.id, *plane, *derived, *errors, *fit, *source, *place_cells(event), *size]

    header = (
        "event_id strike dip rake strike2 dip2 rake2 p_trend p_plunge t_trend t_plunge b_trend b_plunge quality "
        "uncertainty_deg auxiliary_uncertainty_deg probability misfit station_distribution_ratio gap_deg "
        "polarity_count method mode author"
    )
    rows = (row(event, each) for event in events for each in event.mechanisms)
    write_rows(out, (*header.split(), *ORIGIN_COLUMNS, "magnitude", "magnitude_type"), rows)


def write_motions(out: TextIO, events: Iterable[EventRecord]) -> None:
    """Those that came with their angles, or else those of the preferred mechanism."""

    def row(event_id: str, each: FirstMotion) -> list[Cell]:
        ray = each.azimuth_deg, each.takeoff_deg, each.azimuth_error_deg, each.takeoff_error_deg, each.distance_km
        turned = None if each.reversed is None else int(each.reversed)
        return [event_id, each.station, each.polarity, "impulsive" if each.impulsive else "emergent", *ray, turned]

    header = "event_id station polarity onset azimuth_deg takeoff_deg azimuth_error_deg takeoff_error_deg distance_km"
    rows = (row(event.id, each) for event in events for each in motions_of(event))
    write_rows(out, (*header.split(), "was_reversed"), rows)


def motions_of(event: EventRecord) -> Sequence[FirstMotion]:
    return event.motions or (event.mechanisms[0].motions if event.mechanisms else ())


def write_reversals(out: TextIO, reversals: Iterable[ReversalRecord]) -> None:
    rows = ((each.station, moment(each.start_s), moment(each.end_s)) for each in reversals)
    write_rows(out, ("station", "reversed_from", "reversed_until"), rows)


def write_calibration(out: TextIO, readings: Iterable[CalibrationRecord]) -> None:
    rows = ((each.station, each.amplitude, each.distance_km, each.magnitude, each.event_id) for each in readings)
    write_rows(out, ("station", "amplitude", "distance_km", "magnitude", "event_id"), rows)


def write_frequencies(out: TextIO, tables: Sequence[FrequenciesRecord]) -> list[str]:
    rows = zip(tables[0].magnitudes, tables[0].cumulative_counts, strict=True)
    write_rows(out, ("magnitude", "cumulative_count"), rows)
    return [f"CSV: {len(tables) - 1:,} further frequency-magnitude tables are left out"] if tables[1:] else []

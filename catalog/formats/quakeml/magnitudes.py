"""Reading QuakeML's amplitudes, station magnitudes and focal mechanisms."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from catalog.formats.parsing import values
from catalog.formats.parsing.amplitudes import value_as_read
from catalog.formats.parsing.losses import Losses, plural
from catalog.formats.parsing.xml import Node
from catalog.formats.parsing.xml_values import author_of, count_of, short_id
from catalog.formats.quakeml.extension import motions_in, other_channels_in, own, rows_in
from catalog.magnitudes.scales import UNITS
from catalog.records import (
    AMPLITUDE_KINDS,
    CODE_LENGTH,
    NAME_LENGTH,
    PEAKS,
    AmplitudeRecord,
    MagnitudeRecord,
    MechanismRecord,
    PickRecord,
    StationMagnitude,
)
from locator.messages import Message

# Why an amplitude or a station magnitude is not used.
_NO_MAGNIFICATION = Message("its magnification is not stated")
_REJECTED = Message("rejected")
_NO_WEIGHT = Message("given no weight")

_USUAL_UNITS = {"wood-anderson": "nm", "displacement": "nm", "velocity": "nm/s", "counts": "counts", "coda": "s"}


def _kind(node: Node) -> tuple[str, str]:
    """What was measured, and any reason not to use it. Only IASPEI's AML is known to have no magnification."""
    name = node.text("type").upper()
    unit = node.text("unit")
    if name in ("AML", "IAML") and unit == "m":
        return "wood-anderson", ""
    if "ML" in name and unit == "m":
        return "wood-anderson", _NO_MAGNIFICATION
    if unit in ("s", "") and (name == "END" or node.text("category") == "duration"):
        return "coda", ""
    return {"m": "displacement", "m/s": "velocity"}.get(unit, ""), ""


def _time_s(node: Node, pick: PickRecord | None, duration_s: float) -> float | None:
    """A coda's is that of its end."""
    if (time_s := node.get("scalingTime/value", values.time)) is not None:
        return time_s
    reference_s = node.get("timeWindow/reference", values.time)
    start_s = pick.time_s if pick and reference_s is None else reference_s
    return None if start_s is None else start_s + duration_s


def amplitudes_in(event: Node, picks: Mapping[str, PickRecord], losses: Losses) -> Iterator[AmplitudeRecord]:
    for index, node in enumerate(event.leaves("amplitude")):
        kind, reason_unused = (
            (stated, "") if (stated := node.get(own("kind"), values.one_of(AMPLITUDE_KINDS))) else _kind(node)
        )
        ground = node.get("genericAmplitude/value", lambda text: values.number(text, -1e15, 1e15))
        if not kind or ground is None or (kind == "coda" and not 0 <= ground <= 86400):
            losses.add(
                plural(
                    "{count:,} amplitude is not in m, m/s or s of coda, and is passed over",
                    "{count:,} amplitudes are not in m, m/s or s of coda, and are passed over",
                )
            )
            continue
        pick = picks.get(node.text("pickID"))
        codes = [
            node.get(f"waveformID/@{name}Code", values.code) or ""
            for name in ("network", "station", "location", "channel")
        ]
        if pick and not codes[1]:
            codes = [pick.network, pick.station, pick.location, pick.channel]
        if (time_s := _time_s(node, pick, ground * (kind == "coda"))) is None or not codes[1]:
            losses.add(
                plural(
                    "{count:,} amplitude has no time or no station, and is passed over",
                    "{count:,} amplitudes have no time or no station, and are passed over",
                )
            )
            continue
        losses.add(
            plural(
                "{count:,} amplitude of ML states no magnification, and is kept but not used",
                "{count:,} amplitudes of ML state no magnification, and are kept but not used",
            ),
            bool(reason_unused),
        )
        unit = node.get(own("unit"), values.one_of(tuple(UNITS[kind]))) or _USUAL_UNITS[kind]
        gain = node.get(own("gain"), lambda text: values.number(text, 1e-6, 1e12)) or 1.0
        peak = node.get(own("peak"), values.one_of(PEAKS)) or PEAKS[0]
        rejected = node.text("evaluationStatus") == "rejected"
        yield AmplitudeRecord(
            id=node.text("@publicID") or str(index),
            network=codes[0],
            station=codes[1],
            location=codes[2],
            channel=codes[3],
            kind=kind,
            time_s=time_s,
            value=value_as_read(abs(ground), kind, unit, gain, peak),
            unit=unit,
            gain=gain,
            peak=peak,
            period_s=max(node.get("period/value", values.number) or 0, 0) or None,
            automatic=node.text("evaluationMode") == "automatic",
            author=author_of(node),
            note=(node.text("comment/text")[:NAME_LENGTH] or _REJECTED) if rejected else reason_unused,
        )


def station_magnitudes_in(event: Node, amplitudes: Mapping[str, AmplitudeRecord]) -> dict[str, StationMagnitude]:
    """Station magnitudes by their ids. Each has the note that it keeps if its magnitude gives it no weight."""
    found = {}
    for node in event.leaves("stationMagnitude"):
        amplitude = amplitudes.get(node.text("amplitudeID"))
        found[node.text("@publicID")] = StationMagnitude(
            node.get("waveformID/@stationCode", values.code) or (amplitude.station if amplitude else ""),
            node.get("waveformID/@channelCode", values.code) or (amplitude.channel if amplitude else ""),
            amplitude.id if amplitude else "",
            node.get("mag/value", values.number),
            node.get(own("distanceKm"), values.number),
            node.get(own("correction"), values.number) or 0.0,
            node.text("comment/text")[:NAME_LENGTH] or _NO_WEIGHT,
        )
    return found


def magnitude_of(node: Node, stations: Mapping[str, StationMagnitude]) -> MagnitudeRecord:
    rows = [
        row if contribution.get("weight", values.number) == 0 else row._replace(note="")
        for contribution in node.leaves("stationMagnitudeContribution")
        if (row := stations.get(contribution.text("stationMagnitudeID")))
    ]
    return MagnitudeRecord(
        value=node.need("mag/value", values.number),
        type=node.text("type")[:CODE_LENGTH],
        uncertainty=node.get("mag/uncertainty", values.number),
        station_count=count_of(node, "stationCount"),
        stations=(*rows, *other_channels_in(node)),
    )


def _number_up_to(node: Node, path: str, high: float) -> float | None:
    """Agencies put other measures in these places too, and -1 for none."""
    value = node.get(path, values.number)
    return value if value is not None and 0 <= value <= high else None


def mechanism_of(node: Node, losses: Losses) -> MechanismRecord | None:
    """By its preferred plane. SeisComP XML has the same elements."""
    order = "21" if node.text("nodalPlanes/@preferredPlane") == "2" else "12"
    planes = (f"nodalPlanes/nodalPlane{number}" for number in order)
    plane = next((path for path in planes if node.text(f"{path}/strike/value")), None)
    losses.add(
        plural("{count:,} moment tensor is passed over", "{count:,} moment tensors are passed over"),
        node.child("momentTensor") is not None,
    )
    losses.add(
        plural(
            "{count:,} focal mechanism has no nodal plane, and is passed over",
            "{count:,} focal mechanisms have no nodal plane, and are passed over",
        ),
        not plane,
    )
    if not plane:
        return None
    mechanism = MechanismRecord(
        strike_deg=node.need(f"{plane}/strike/value", values.bearing),
        dip_deg=node.need(f"{plane}/dip/value", lambda text: values.number(text, 0, 90)),
        rake_deg=node.need(f"{plane}/rake/value", values.rake),
        method=short_id(node.text("methodID")),
        manual=node.text("evaluationMode") == "manual",
        author=author_of(node),
        misfit=_number_up_to(node, "misfit", 1),
        station_distribution_ratio=_number_up_to(node, "stationDistributionRatio", 1),
        gap_deg=_number_up_to(node, "azimuthalGap", 360),
        polarity_count=count_of(node, "stationPolarityCount"),
    )
    return replace(
        mechanism,
        quality=node.get(own("quality"), values.code) or "",
        uncertainty_deg=_number_up_to(node, own("planeUncertainty"), 180),
        auxiliary_uncertainty_deg=_number_up_to(node, own("auxiliaryPlaneUncertainty"), 180),
        probability=_number_up_to(node, own("probability"), 1),
        motions=motions_in(node),
        family_deg=tuple(rows_in(node, "acceptableSolutions")),
    )

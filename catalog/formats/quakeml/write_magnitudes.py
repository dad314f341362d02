"""Writing QuakeML's amplitudes, magnitudes and focal mechanisms."""

from collections.abc import Mapping

from catalog.formats.parsing.amplitudes import ground_value
from catalog.formats.parsing.xml_out import MAX_CODE_LENGTH, branch, leaf, quantity, segment
from catalog.formats.quakeml.extension import own_attributes, own_table
from catalog.records import AmplitudeRecord, MagnitudeRecord, MechanismRecord, StationMagnitude
from catalog.records.times import iso
from locator.mechanisms import auxiliary_plane, principal_axes

# QuakeML's type and unit for each kind.
_KINDS = {
    "wood-anderson": ("AML", "m"),
    "displacement": ("A", "m"),
    "velocity": ("A", "m/s"),
    "counts": ("A", "other"),
    "coda": ("END", "s"),
}

Amplitudes = Mapping[str, tuple[str, AmplitudeRecord]]  # by their own ids, each with its public one


def _stream(amplitude: AmplitudeRecord) -> str:
    codes = {"locationCode": amplitude.location, "channelCode": amplitude.channel or None}
    return branch("waveformID", networkCode=amplitude.network, stationCode=amplitude.station, **codes)


def amplitude_element(name: str, amplitude: AmplitudeRecord) -> str:
    """The value is the ground motion, from zero to the peak. Our attributes say how it was read."""
    kind, unit = _KINDS[amplitude.kind]
    value = ground_value(amplitude)
    coda = amplitude.kind == "coda"
    duration_s = value if coda else 0
    window = leaf("begin", 0), leaf("end", duration_s), leaf("reference", iso(amplitude.time_s - duration_s))
    return branch(
        "amplitude",
        quantity("genericAmplitude", value),
        leaf("type", kind),
        leaf("category", "duration" if coda else "point"),
        leaf("unit", unit),
        quantity("period", amplitude.period_s),
        branch("timeWindow", *window),
        _stream(amplitude),
        quantity("scalingTime", iso(amplitude.time_s)),
        leaf("evaluationMode", "automatic" if amplitude.automatic else "manual"),
        leaf("evaluationStatus", "rejected" if amplitude.note else None),
        branch("comment", leaf("text", amplitude.note)),
        branch("creationInfo", leaf("author", amplitude.author[:128])),
        publicID=name,
        **own_attributes(kind=amplitude.kind, unit=amplitude.unit, gain=amplitude.gain, peak=amplitude.peak),
    )


def magnitude_elements(name: str, magnitude: MagnitudeRecord, origin: str, amplitudes: Amplitudes) -> str:
    """The magnitude, and its station magnitudes. One that lacks a value or an origin goes in our own table."""
    standard = {}
    others = []
    for index, row in enumerate(magnitude.stations):
        if origin and row.value is not None and max(len(row.station), len(row.channel)) <= MAX_CODE_LENGTH:
            standard[f"{name}/station/{index}"] = row
        else:
            others.append(row._replace(amplitude_id=amplitudes.get(row.amplitude_id, ("",))[0]))
    contributions = (
        branch(
            "stationMagnitudeContribution",
            leaf("stationMagnitudeID", key),
            leaf("residual", round((row.value or 0) - magnitude.value, 6)),
            leaf("weight", 0 if row.note else 1),
        )
        for key, row in standard.items()
    )
    return branch(
        "magnitude",
        quantity("mag", magnitude.value, magnitude.uncertainty),
        leaf("type", magnitude.type),
        leaf("stationCount", magnitude.station_count),
        *contributions,
        own_table("otherChannels", others),
        publicID=name,
    ) + "".join(_station_magnitude(key, row, magnitude.type, origin, amplitudes) for key, row in standard.items())


def _station_magnitude(name: str, row: StationMagnitude, kind: str, origin: str, amplitudes: Amplitudes) -> str:
    key, amplitude = amplitudes.get(row.amplitude_id, ("", None))
    return branch(
        "stationMagnitude",
        leaf("originID", origin),
        quantity("mag", row.value),
        leaf("type", kind),
        leaf("amplitudeID", key),
        _stream(amplitude)
        if amplitude
        else branch("waveformID", networkCode="", stationCode=row.station, channelCode=row.channel or None),
        branch("comment", leaf("text", row.note)),
        publicID=name,
        **own_attributes(distanceKm=row.distance_km, correction=row.correction or None),
    )


def mechanism_element(name: str, mechanism: MechanismRecord) -> str:
    """The schema wants the axes' lengths, so they are those of a double couple of unit moment."""
    plane = mechanism.strike_deg, mechanism.dip_deg, mechanism.rake_deg
    planes = (
        branch(f"nodalPlane{number}", *map(quantity, ("strike", "dip", "rake"), angles))
        for number, angles in ((1, plane), (2, [round(angle, 2) for angle in auxiliary_plane(*plane)]))
    )
    axes = (
        branch(axis, *map(quantity, ("azimuth", "plunge", "length"), (round(trend, 2), round(plunge, 2), length)))
        for axis, length, (trend, plunge) in zip(
            ("pAxis", "tAxis", "nAxis"), (-1, 1, 0), principal_axes(*plane), strict=True
        )
    )
    return branch(
        "focalMechanism",
        branch("nodalPlanes", *planes),
        branch("principalAxes", *axes),
        leaf("azimuthalGap", mechanism.gap_deg),
        leaf("stationPolarityCount", mechanism.polarity_count),
        leaf("misfit", mechanism.misfit),
        leaf("stationDistributionRatio", mechanism.station_distribution_ratio),
        leaf("methodID", mechanism.method and f"smi:nido/method/{segment(mechanism.method)}"),
        leaf("evaluationMode", "manual" if mechanism.manual else "automatic"),
        branch("creationInfo", leaf("author", mechanism.author[:128])),
        own_table("firstMotions", mechanism.motions),
        own_table("acceptableSolutions", mechanism.family_deg),
        publicID=name,
        **own_attributes(
            quality=mechanism.quality,
            planeUncertainty=mechanism.uncertainty_deg,
            auxiliaryPlaneUncertainty=mechanism.auxiliary_uncertainty_deg,
            probability=mechanism.probability,
        ),
    )

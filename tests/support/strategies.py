"""Hypothesis strategies for records, drawn towards the values that break fixed columns, and for damage to files."""

from dataclasses import replace
from itertools import accumulate

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from catalog.records import ArrivalRecord, EventRecord, MagnitudeRecord, OriginRecord, PickRecord, StationRecord
from catalog.records.times import parse_iso
from locator.traveltime import LayeredModel

_BRINKS = ("1999-12-31T23:59:59.996", "2000-02-29T00:00:00", "1969-12-31T23:59:30", "2013-09-01T04:59:59.9996")


def seeded(examples):
    """The same examples on every run, however slow the machine."""
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def between(low, high, *brinks):
    spread = st.integers(round(low * 10**5), round(high * 10**5)).map(lambda number: number / 10**5)
    return st.sampled_from((low, high, *brinks)) | spread


codes = st.builds(str.__add__, st.sampled_from("ABPSZ"), st.text("AENPSW019", min_size=2, max_size=3))
latitudes = between(-90, 90, -0.00001, -0.5, 38.999999)
longitudes = between(-180, 180, -0.00001, -0.5, 179.999999)
times = st.sampled_from([parse_iso(text) for text in _BRINKS]) | between(-1e9, 1.7e9)

_origins = st.builds(
    OriginRecord,
    time_s=times,
    latitude=latitudes,
    longitude=longitudes,
    depth_km=between(-8, 700, -0.004, 99.996),
    rms_s=between(0.01, 20),
    gap_deg=between(1, 360),
)
_magnitudes = st.builds(MagnitudeRecord, value=between(-0.9, 9.5), type=st.sampled_from(["ML", "Mw", "mb"]))
_picks = st.builds(
    PickRecord,
    station=codes,
    phase=st.sampled_from("PS"),
    time_s=between(0, 900, 0.004, 59.996, 99.996),
    weight_code=st.integers(0, 4),
    onset=st.sampled_from(["", "impulsive", "emergent"]),
    polarity=st.sampled_from(["", "positive", "negative"]),
)


@st.composite
def _event(draw):
    """No two picks are of one station and phase, and only P has a polarity."""
    origin = draw(_origins)
    drawn = draw(st.lists(_picks, min_size=1, max_size=7, unique_by=lambda pick: (pick.station, pick.phase)))
    picks = tuple(
        replace(pick, id=str(index), time_s=origin.time_s + pick.time_s, polarity=pick.polarity * (pick.phase == "P"))
        for index, pick in enumerate(drawn)
    )
    arrivals = (ArrivalRecord("0", draw(between(-9, 9)), 1.0, draw(between(0.1, 900)), 271.0, 95.0),)
    magnitudes = tuple(draw(st.lists(_magnitudes, max_size=1)))
    return EventRecord(id="", picks=picks, origins=(replace(origin, arrivals=arrivals),), magnitudes=magnitudes)


@st.composite
def catalogues(draw):
    ids = draw(st.lists(st.integers(1, 999_999_999), min_size=1, max_size=3, unique=True))
    return [replace(draw(_event()), id=str(number)) for number in ids]


def networks(lowest_m=-9999):
    station = st.builds(
        StationRecord,
        code=codes,
        latitude=latitudes,
        longitude=longitudes,
        elevation_m=st.sampled_from([lowest_m, -999]) | st.integers(lowest_m, 8800),
    )
    return st.lists(station, min_size=1, max_size=5, unique_by=lambda each: each.code)


@st.composite
def layered_models(draw):
    layers = draw(st.lists(st.tuples(between(0.1, 120), between(1.5, 9), between(1.4, 2.4)), min_size=1, max_size=6))
    tops_km = tuple(accumulate((thickness for thickness, _, _ in layers[:-1]), initial=0.0))
    return LayeredModel(tops_km, tuple(vp for _, vp, _ in layers), tuple(vp / ratio for _, vp, ratio in layers))


_JUNK = (
    "",
    " ",
    "\n",
    "\n\n",
    "\t",
    "-",
    ".",
    "0",
    "9",
    "99999",
    "*****",
    "nan",
    "inf",
    "1e999",
    "9e99",
    "x",
    "²",
    "#",
)


@st.composite
def damaged(draw, text):
    """The text with a few stretches overwritten, inserted or cut, and perhaps its end lost."""
    random = draw(st.randoms(use_true_random=True))
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(text) + 1)
        junk = random.choice(_JUNK)
        text = text[:at] + junk + text[at + random.choice((len(junk), len(junk), len(junk), 0, 1, 40)) :]
    return text[: random.randrange(len(text) + 1)] if random.random() < 0.1 else text

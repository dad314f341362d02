"""The thresholds that turn triggers and associations into events. The associator's own are in `locator.detection`.

Only the preset "fuentes" has values from a publication, and none comes from a formal calibration. "Judgement" means
that a value was chosen while the detector was designed, with the data sets ncedc-picks, corinth-rift and iceland-dike
in view. No record says which set decided which value, so expect the detector to do somewhat less well on other data.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from locator.signal import DEFAULT_BANDS, TriggerBand

NO_LOW_PASS_HZ = 1e4  # a corner so high that the band has no upper limit


@dataclass(frozen=True)
class TriggerPreset:
    """The values that a user's blank settings take."""

    ratio: float
    """The STA/LTA ratio of energies at which a channel triggers."""
    min_stations: int
    """How many stations must trigger."""
    window_s: float | None
    """The window of a coincidence. If None, it follows the time that P takes to cross the network."""
    bands: Sequence[TriggerBand]


PRESETS = {
    # Source: judgement.
    "auto": TriggerPreset(ratio=3.5, min_stations=4, window_s=None, bands=DEFAULT_BANDS),
    # Source: Fuentes (2015) for the ratio, the stations, the window and the high-pass corner. No record says where
    # the STA of 1 s and the LTA of 30 s came from, so take them as judgement.
    "fuentes": TriggerPreset(
        ratio=4.0, min_stations=4, window_s=20.0, bands=(TriggerBand(1.0, NO_LOW_PASS_HZ, 1.0, 30.0),)
    ),
}


@dataclass(frozen=True)
class CustomBandParameters:
    """How a band is completed when the user gives only its corners, or only one of them."""

    default_low_hz: float = 1.0
    """The high-pass corner, if only the low-pass corner is given. Source: judgement."""
    min_corner_ratio: float = 4.0
    """That default is lowered until the low-pass corner is this many times higher. Source: judgement."""
    sta_cycles: float = 4.0
    """The STA is this many periods of the bandwidth, or of the low corner if that is higher. Source: judgement."""
    max_useful_hz: float = 30.0
    """Higher frequencies do not count toward the bandwidth. Source: judgement."""
    min_sta_s: float = 0.25
    """Source: judgement. It equals the shorter STA of the preset "auto"."""
    max_sta_s: float = 30.0
    """Source: judgement."""
    lta_over_sta: float = 20.0
    """Source: judgement."""

    def corners_hz(self, low_hz: float | None, high_hz: float | None) -> tuple[float, float]:
        high_hz = high_hz or NO_LOW_PASS_HZ
        return low_hz or min(self.default_low_hz, high_hz / self.min_corner_ratio), high_hz

    def windows_s(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The STA and the LTA."""
        bandwidth_hz = max(min(high_hz, self.max_useful_hz) - low_hz, low_hz)
        sta_s = min(max(self.sta_cycles / bandwidth_hz, self.min_sta_s), self.max_sta_s)
        return sta_s, self.lta_over_sta * sta_s


@dataclass(frozen=True)
class DetectionParameters:
    """Which associations and coincidences become events."""

    same_trigger_s: float = 0.5
    """A trigger of the horizontals this near one of the vertical is the same trigger. Source: judgement."""
    min_picks_if_doubtful: int = 7
    """The picks that an association needs if its score alone is not enough.

    Source: judgement. Any four times fit some hypocentre, so it must be well over four.
    """
    min_share_of_possible_picks: float = 0.5
    """A small network needs only this share of the picks that it can give. Source: judgement."""
    picks_per_required_station: int = 2
    """Nor are more picks needed than this for each station that must trigger. Source: a P and an S at each."""
    before_first_pick_s: float = 1.0
    """A located event accounts for the triggers from this long before its first pick. Source: judgement."""
    coincidence_margin_s: float = 5.0
    """The onsets of a coincidence are sought this long before and after its window. Source: judgement."""
    min_impulsive_share: float = 0.5
    """A coincidence is timed by its picks if this share of its stations has an impulsive P. Source: judgement."""
    crossing_margin_s: float = 3.0
    """The window of a coincidence exceeds the time that P takes to cross the network by this. Source: judgement."""
    max_window_s: float = 120.0
    """The longest such window. Source: judgement."""
    window_without_positions_s: float = 10.0
    """The window where the stations' positions are unknown. Source: judgement."""
    chunk_overlap_s: float = 15.0
    """Two chunks both report an event this near their common edge, and it is counted once. Source: judgement."""
    duplicate_lookback_events: int = 8
    """An event is compared with this many earlier ones, to find one that is reported twice. Source: judgement."""
    same_onset_s: float = 0.4
    """Two picks at a station that are closer than this are of one onset. Source: judgement."""
    same_event_one_onset_in: int = 3
    """Two events are one if they share more than one onset in this many of the smaller's. Source: judgement."""

    def has_enough_picks_if_doubtful(self, picks: int, possible_picks: int, min_stations: int) -> bool:
        return picks >= min(
            self.min_picks_if_doubtful,
            self.min_share_of_possible_picks * possible_picks,
            self.picks_per_required_station * min_stations,
        )

    def is_impulsive(self, impulsive_p_picks: int, stations: int) -> bool:
        return impulsive_p_picks >= self.min_impulsive_share * stations

    def is_same_event(self, shared_onsets: int, fewer_picks: int) -> bool:
        return self.same_event_one_onset_in * shared_onsets > fewer_picks

    def window_s(self, crossing_s: float | None) -> float:
        """The window of a coincidence, from the time that P takes to cross the network if that is known."""
        if crossing_s is None:
            return self.window_without_positions_s
        return min(crossing_s + self.crossing_margin_s, self.max_window_s)


CUSTOM_BAND = CustomBandParameters()
DETECTION = DetectionParameters()

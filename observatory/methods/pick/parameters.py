"""The thresholds with which automatic picks are sought and accepted. Those that time an onset are in `locator`."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats


@dataclass(frozen=True)
class PickingParameters:
    """Where onsets are sought around the times that a location predicts, and which of them are accepted.

    No value comes from a paper or from a formal calibration. "Judgement" means that the value was chosen while the
    picker was designed, with the data sets ncedc-picks, corinth-rift and iceland-dike in view. No record says which
    set decided which value, so expect the picker to do somewhat less well on other data.
    """

    min_p_signal_to_noise: float = 2.0
    """A weaker P near its predicted time is dropped. Source: judgement."""
    min_s_signal_to_noise: float = 1.6
    """A weaker S near its predicted time is dropped. Source: judgement."""
    lone_s_factor: float = 1.5
    """An S at a station with no P must be this many times stronger than that. Source: judgement."""
    impulsive_signal_to_noise: float = 6.0
    """From here up an onset is called impulsive, and below it emergent. Source: judgement."""
    base_tolerance_s: float = 0.35
    """How far from its predicted time an onset is sought, at zero travel time. Source: judgement."""
    tolerance_per_travel_s: float = 0.08
    """The tolerance grows by this share of the travel time, for the error of the model. Source: judgement."""
    max_tolerance_s: float = 5.0
    """The tolerance grows no further than this. Source: judgement."""
    max_share_of_s_minus_p: float = 0.5
    """The tolerance is cut to this share of S-P. Source: at one half, the searches for P and S just meet."""
    min_tolerance_s: float = 0.25
    """A short S-P time does not cut the tolerance below this. Source: judgement."""
    max_p_offset_tolerances: float = 1.2
    """A P is accepted this many tolerances from its predicted time, and an S within one. Source: judgement."""
    noise_s: float = 5.0
    """The length of noise that is read before the search for P. Source: judgement."""
    after_p_s: float = 2.0
    """The length of signal that the P picker is given after its search. Source: judgement."""
    after_s_s: float = 2.5
    """The length of signal that the S picker is given after its search. Source: judgement."""
    max_rounds: int = 3
    """How many times an event may be picked and located in turn. Source: judgement."""
    repick_shift_tolerances: float = 0.4
    """A station is picked again if its predicted times move by more tolerances than this. Source: judgement."""
    min_stations_to_locate: int = 3
    """Source: P and S at fewer stations leave the epicentre ambiguous."""
    min_analyst_picks_to_locate: int = 6
    """With this many, an analyst's picks give the first location in place of the stored origin. Source: judgement."""

    def tolerance_s(self, travel_s: Floats) -> Floats:
        """How far from its predicted time an onset is sought."""
        return np.minimum(self.base_tolerance_s + self.tolerance_per_travel_s * np.abs(travel_s), self.max_tolerance_s)

    def accepts_p(self, signal_to_noise: float, offset_s: float, tolerance_s: float) -> bool:
        is_near = abs(offset_s) <= self.max_p_offset_tolerances * tolerance_s
        return is_near and signal_to_noise >= self.min_p_signal_to_noise

    def accepts_s(self, signal_to_noise: float, offset_s: float, tolerance_s: float, has_p: bool) -> bool:
        is_strong = signal_to_noise >= self.min_s_signal_to_noise * (1 if has_p else self.lone_s_factor)
        return is_strong and abs(offset_s) <= tolerance_s


PICKING = PickingParameters()

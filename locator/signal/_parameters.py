"""The thresholds of the automatic picker and of the STA/LTA trigger."""

from dataclasses import dataclass

from locator._validation import check_parameters


@dataclass(frozen=True, kw_only=True)
class PickerParameters:
    """The thresholds of `pick_p` and `pick_s`. An energy is a mean of squared samples, after a band-pass.

    No default comes from a paper or from a formal calibration. All were chosen by judgement while the picker was
    designed with the data sets ncedc-picks, corinth-rift and iceland-dike in view, and no record says which set
    decided which value. Expect the picker to do somewhat less well on other data.
    """

    signal_window_s: float = 0.5
    """The window after a trial onset whose energy is measured, in s. It is at least one period of the band.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    noise_window_s: float = 3.0
    """The window before a trial onset with which that energy is compared, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_noise_window_s: float = 0.5
    """No onset is sought in the first so many seconds of a record, which have too little noise before them.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    noise_quantile: float = 0.15
    """The quantile of a component's energy over the record that is taken as its noise level.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    horizontal_weight: float = 0.2
    """The weight of each horizontal component in the search for P. The vertical has a weight of 1.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_p_energy_ratio: float = 3.0
    """The minimum energy after a P onset, divided by the energy before it.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    passband_factor: float = 5.0
    """P is timed in all the bands whose energy ratio is within this factor of the best band's.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    energy_floor: float = 2e-5
    """Akaike's criterion takes energy below this share of the window's peak for noise.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    weak_start_energy_ratio: float = 6.0
    """A weak arrival just before a strong swing is the onset if the energy rises by more than this factor there.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    weak_start_lead_s: tuple[float, float] = (0.04, 0.5)
    """The minimum and maximum time by which such a weak arrival precedes the strong swing, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    max_s_minus_p_s: float = 40.0
    """How far P is sought before the peak of a record, and S after P, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_earlier_energy_ratio: float = 4.0
    """The minimum energy ratio of an earlier onset, for it to replace a later one as the P of the event.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_coda_energy_ratio: float = 2.0
    """Between those two onsets, the energy must exceed this multiple of the noise for 85% of the time.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_coda_end_energy_ratio: float = 1.5
    """Just before the later onset, the energy must still exceed this multiple of the noise.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_earlier_energy_share: float = 0.002
    """An earlier onset with less than this share of the later one's vertical energy belongs to another event.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    polarity_noise_factor: float = 4.0
    """A first motion gets a polarity only if it exceeds this many standard deviations of the noise.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    uncertainty_half_periods: float = 1.5
    """The uncertainty includes this many half-periods of the signal, divided by √(signal-to-noise ratio).

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_s_minus_p_s: float = 0.2
    """The search for the peak of S begins this long after P, in s, and at least four samples after it.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    clear_s_band_ratio: float = 50.0
    """A band whose peak energy is this multiple of the noise shows S clearly, however well other bands do.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    s_peak_share: float = 0.7
    """Without an expected time, S is the first horizontal arrival that reaches this share of the strongest one.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_s_energy_ratio: float = 2.0
    """The minimum energy after an S onset, divided by the energy before it.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    vertical_s_factor: float = 3.0
    """Where S is picked on a vertical alone, `min_s_energy_ratio` is multiplied by this.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """

    def __post_init__(self) -> None:
        check_parameters(
            self,
            may_be_zero=("horizontal_weight", "min_earlier_energy_share", "uncertainty_half_periods"),
            below_one=("noise_quantile", "energy_floor", "s_peak_share"),
        )
        if self.passband_factor < 1:
            raise ValueError("passband_factor must be at least 1")


@dataclass(frozen=True, kw_only=True)
class TriggerParameters:
    """The thresholds of `sta_lta_triggers`, apart from its bands and its trigger ratio, which are arguments.

    No default comes from a paper or from a formal calibration. All were chosen by judgement while the detector was
    designed with the data sets ncedc-picks, corinth-rift and iceland-dike in view, and no record says which set
    decided which value.
    """

    max_step_s: float = 0.05
    """Energy is first summed over steps of this length in s, or of a quarter of the shortest STA window if less.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    settling_s: float = 1.5
    """Nothing triggers in the first so many seconds after a gap, while the filters settle.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    off_ratio_share: float = 0.5
    """A trigger ends when STA/LTA falls below this share of the trigger ratio.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_off_ratio: float = 1.2
    """The ratio at which a trigger ends is no lower than this, unless the trigger ratio itself is.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    onset_energy_ratio: float = 2.0
    """A trigger is dated back to where the energy began to exceed this multiple of the noise.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    rise_window_share: float = 0.4
    """An energy rise compares the STA window after an instant with this share of the LTA window before it.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_separation_s: float = 0.6
    """Triggers within this many seconds of each other, in any bands, count as one.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    glitch_share: float = 0.9
    """A trigger is a spike or a step if four samples hold more than this share of its squared differences.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    max_flat_s: float = 0.5
    """A trigger is the end of a filled gap if the samples before it are constant for longer than this, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """

    def __post_init__(self) -> None:
        check_parameters(self, may_be_zero=("min_separation_s",), below_one=("off_ratio_share", "rise_window_share"))
        if self.settling_s < self.max_step_s:
            raise ValueError("settling_s must be at least max_step_s")


DEFAULT_PICKER = PickerParameters()
DEFAULT_TRIGGER = TriggerParameters()

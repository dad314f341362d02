"""The thresholds of the associator."""

from dataclasses import dataclass

from locator._validation import check_parameters


@dataclass(frozen=True, kw_only=True)
class AssociatorParameters:
    """The thresholds of `Associator`. Scores and energy rises are in standard deviations of the noise.

    No default comes from a paper or from a formal calibration. All were chosen by judgement while the detector was
    designed with the data sets ncedc-picks, corinth-rift and iceland-dike in view, and no record says which set
    decided which value. Expect the associator to do somewhat less well on other data.
    """

    sure_score: float = 5.0
    """A candidate with this score is accepted on its score alone.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    The best of some thousand trial sources reaches a score of 4 in noise.
    """
    repeat_score: float = 4.0
    """A candidate with this score is accepted where other events have been, since few sources are then in question.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_score: float = 3.0
    """No candidate is accepted below this score. From here up, it is accepted if it reaches `min_log_odds`.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_log_odds: float = 9.0
    """The natural logarithm of the odds against a candidate's triggers lining up by chance.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    Trying some thousand sources accounts for 7 of it.
    """
    min_repeats: int = 2
    """How many accepted events must have had nearly the same travel times, for `repeat_score` to apply.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    repeat_tolerance_factor: float = 2.0
    """Two events have nearly the same travel times if all agree within this multiple of the tolerance.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    nominal_stations: int = 4
    """The number of stations that the thresholds are meant for.

    Where fewer are required, fewer sources can be told apart, so `min_score` is lowered in proportion, and
    `min_log_odds` by the square of that.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    max_rejected_share: float = 0.7
    """A candidate is dropped once this share of its triggers belonged to candidates that `improve` rejected.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    tolerance_s: float = 0.2
    """How far an onset may lie from its predicted time at the first station, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    tolerance_growth: float = 0.04
    """What is added to that tolerance for each second after the first P arrival, for the error of the model, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    trigger_tolerance_factor: float = 1.6
    """A trigger belongs to an event if it lies within this multiple of the tolerance from the P or S time.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    grid_reach: float = 4.0
    """How far the grid of trial sources reaches from the middle of the network, in radii of the network.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    grid_tolerance_factor: float = 1.2
    """A trigger fits a node of the grid within this multiple of the tolerance, which is widened for the node spacing.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    grid_score_share: float = 0.75
    """A node is refined only if it already has this share of the score that the candidate will need.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    noisy_rate_hz: float = 0.1
    """At a station that triggers this often, in Hz, that needed score is `repeat_score` and not `min_score`.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    first_stations: int = 4
    """An event's first trigger is sought at a node's so many nearest stations, or at the nearest quarter if more.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    nearest_stations_factor: float = 2.0
    """The stations that must trigger are sought among a node's nearest ones: this multiple of their number.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    It came with work on the speed of detection.
    """
    clear_score: float = 7.5
    """A trigger that three candidates above this score explain is not tried until they have had their turn.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    It came with work on the speed of detection.
    """
    baseline_s: float = 120.0
    """The window over which the mean and the standard deviation of the energy rises are taken, in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_deviation: float = 0.3
    """The floor of that standard deviation, in the unit of the rises, which is the logarithm of an energy ratio.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    rise_knee: float = 2.0
    """Beyond this, a rise gains only a fifth as much, so that a few stations cannot decide alone.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    max_rise: float = 3.5
    """No rise counts for more than this.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    min_stacked_arrivals: int = 6
    """A score sums at least this many P and S arrivals, unless the network records fewer.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    arrival_margin_s: float = 0.35
    """An accepted event blanks the rises within the tolerance of its arrivals, plus this margin in s.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    coda_penalty: float = 0.7
    """What is subtracted from the rises among the later phases of an accepted event.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """
    coda_rate_hz: float = 0.4
    """The rate of chance triggers that is assumed among those later phases, in Hz.

    Source: judgement, with ncedc-picks, corinth-rift and iceland-dike in view.
    """

    def __post_init__(self) -> None:
        check_parameters(self, may_be_zero=("tolerance_growth", "arrival_margin_s", "coda_penalty", "coda_rate_hz"))


DEFAULT_ASSOCIATOR = AssociatorParameters()

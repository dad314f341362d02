"""Fuentes' (2015) correction loop: find the stations that a model fails, and mend the model beneath them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from catalog.records import ModelRecord
from locator._jit import Floats
from locator.traveltime import GridModel, Station
from locator.traveltime._beneath import Retiming, retime_beneath

_FEWEST_PICKS = 8
_LEAST_DELAY_S = 0.1


@dataclass(frozen=True)
class Residuals:
    """One station's residuals of one wave, as the locator classed them."""

    inside_s: Floats
    outside_s: Floats

    @property
    def out_share(self) -> float:
        return len(self.outside_s) / (len(self.inside_s) + len(self.outside_s))

    @property
    def delay_s(self) -> float:
        """The delay that these residuals call for, or 0 if they call for none.

        As in the study, it is that of the OUT picks where they are many, since those did not pull the hypocentres. The
        median stands in for its mean, so that true blunders among them do not count.
        """
        every = np.r_[self.inside_s, self.outside_s]
        middle = float(np.median(every))
        standard_error = 1.86 * float(np.median(np.abs(every - middle))) / np.sqrt(len(every))
        if len(every) < _FEWEST_PICKS or abs(middle) < max(_LEAST_DELAY_S, 3 * standard_error):
            return 0.0
        return float(np.median(self.outside_s)) if self.out_share > 0.3 else middle


def split(rows: Iterable[tuple[float, bool]]) -> Residuals:
    """From (residual, whether it was used)."""
    residuals_s, used = np.array(list(rows), dtype=float).T
    return Residuals(residuals_s[used > 0], residuals_s[used == 0])


def with_delays(model: ModelRecord, delays_s: Mapping[str, tuple[float, float]]) -> ModelRecord:
    """The model with these delays added to those that it has."""
    summed = dict(model.delays_s)
    for code, (p, s) in delays_s.items():
        old_p, old_s = summed.get(code, (0.0, 0.0))
        summed[code] = round(old_p + p, 3), round(old_s + s, 3)
    return replace(model, delays_s=summed)


def with_blocks(model: ModelRecord, station: Station, delay_s: float) -> tuple[ModelRecord, Retiming]:
    """Raises ValueError if the ground beneath the station cannot give that delay."""
    if not isinstance(model.velocities, GridModel):
        raise ValueError("only a 3D model has blocks")
    retiming = retime_beneath(model.velocities, station, delay_s)
    return replace(model, velocities=retiming.model), retiming

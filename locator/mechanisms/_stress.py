"""What every estimate of stress gives: its axes and shape, and how far resampling the mechanisms moves them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.mechanisms._double_couples import Axis, Floats, angle_deg, axis_of, normal_and_slip
from locator.messages import Message

_MAX_JACKKNIFE = 300  # among more mechanisms than this, no single one matters

# Where σ1, σ2 or σ3 is the steepest axis.
_REGIMES = (
    Message("normal"),
    Message("strike-slip"),
    Message("reverse"),
)


@dataclass(frozen=True)
class Stress:
    """The orientation and shape of a stress tensor. Focal mechanisms say nothing of its size or of the pressure."""

    vectors: Floats
    """Unit vectors along σ1, σ2 and σ3, as rows of north, east and down. σ1 is the most compressive."""
    shape_ratio: float
    """R = (σ1 − σ2) / (σ1 − σ3), from 0 to 1."""

    @classmethod
    def of(cls, tensor: Floats) -> "Stress":
        """The stress of a symmetric 3 x 3 tensor over north, east and down, in any unit, with tension positive."""
        (first, second, third), vectors = np.linalg.eigh(tensor)
        return cls(vectors.T, float((second - first) / (third - first or 1)))

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The trends and plunges of σ1, σ2 and σ3, in degrees."""
        return tuple(map(axis_of, self.vectors))

    @property
    def tensor(self) -> Floats:
        """The tensor over north, east and down, scaled so that its principal values are −1, 2R − 1 and 1."""
        return np.asarray(self.vectors.T * (-1, 2 * self.shape_ratio - 1, 1) @ self.vectors)

    @property
    def shmax_deg(self) -> float:
        """The azimuth of the greatest horizontal compression, in degrees from 0 to 180."""
        north, east = np.linalg.eigh(self.tensor[:2, :2])[1][:, 0]
        return float(np.degrees(np.arctan2(east, north)) % 180)

    @property
    def regime(self) -> str:
        """Anderson's regime: "normal", "strike-slip" or "reverse", where the steepest axis is σ1, σ2 or σ3."""
        return _REGIMES[int(np.abs(self.vectors[:, 2]).argmax())]

    def angles_deg(self, other: "Stress") -> Floats:
        """The angle between each of the three axes and the same axis of another stress, in degrees from 0 to 90."""
        return angle_deg(np.abs((self.vectors * other.vectors).sum(1)))


@dataclass(frozen=True)
class StressEstimate:
    """A stress, and the stresses from other samples of the same mechanisms."""

    stress: Stress
    """The stress from all the mechanisms."""
    resampled: Sequence[Stress]
    """The stress from each bootstrap sample."""
    without_each: Sequence[Stress]
    """The jackknife: the stress with each mechanism left out in turn. It is empty for more than 300 mechanisms."""

    def confidence_deg(self, level: float = 0.95) -> Floats:
        """For σ1, σ2 and σ3, the radius in degrees of the cone that holds the share `level` of the bootstrap's axes."""
        return np.quantile([self.stress.angles_deg(sample) for sample in self.resampled], level, axis=0)

    def shape_ratio_interval(self, level: float = 0.95) -> Floats:
        """The ends of the central interval that holds the share `level` of the bootstrap's shape ratios."""
        return np.quantile([sample.shape_ratio for sample in self.resampled], [(1 - level) / 2, (1 + level) / 2])


def both_planes(planes_deg: ArrayLike, min_count: int) -> tuple[Floats, Floats]:
    """Normals and slips as [mechanism, the given plane or the auxiliary, 3]."""
    normal, slip = normal_and_slip(np.reshape(planes_deg, (-1, 3)))
    if len(normal) < min_count:
        raise ValueError(
            Message.plural(
                "this method needs at least {count} mechanism, and has {found}",
                "this method needs at least {count} mechanisms, and has {found}",
                min_count,
                found=len(normal),
            )
        )
    return np.stack([normal, slip], 1), np.stack([slip, normal], 1)


def samples(count: int, resamples: int) -> Floats:
    """A row of weights for each sample: first all the mechanisms, then the bootstrap, then the jackknife."""
    drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), resamples)
    return np.vstack([np.ones(count), drawn, *([1 - np.eye(count)] if count <= _MAX_JACKKNIFE else [])])


def to_estimate(found: Sequence[Stress], resamples: int) -> StressEstimate:
    """Sort the stresses of the rows of `samples` into an estimate."""
    return StressEstimate(found[0], found[1 : resamples + 1], found[resamples + 1 :])

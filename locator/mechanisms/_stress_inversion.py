"""Stress from the slip on faults: Michael's (1984) linear inversion, and Vavryčuk's (2014) choice of planes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.mechanisms._double_couples import Floats, angle_deg
from locator.mechanisms._stress import Stress, StressEstimate, both_planes, samples, to_estimate

_MIN_MECHANISMS = 4
_MAX_ITERATIONS = 30

# An orthonormal basis of the symmetric tensors that have no trace. Slip says nothing of the pressure.
_BASIS = np.array(
    [
        np.diag([1, -1, 0]),
        np.diag([1, 1, -2]) / np.sqrt(3),
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
    ]
) / np.sqrt(2)


class Faults(NamedTuple):
    """For each mechanism, the nodal plane that a stress brings nearer to failure."""

    auxiliary: NDArray[np.bool_]
    """True if that is the auxiliary plane, and False if it is the given one."""
    instability: Floats
    """Its instability (Vavryčuk, 2014): 1 for the plane most likely to slip, and 0 for the least likely."""
    misfit_deg: Floats
    """The angle between its slip and the shear traction on it, in degrees."""


def _tractions(tensor: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The normal stress on each plane, and the shear traction: τ = σn − (n·σn)n."""
    traction = normals @ tensor
    normal_stress = (traction * normals).sum(-1)
    return normal_stress, traction - normal_stress[..., None] * normals


def _instability(stress: Stress, normals: Floats, friction: float) -> Floats:
    """(τ + μ(σ + 1)) / (μ + √(1 + μ²)), in a stress that runs from −1 at σ1 to 1 at σ3."""
    normal_stress, shear = _tractions(stress.tensor, normals)
    return np.asarray(
        (np.linalg.norm(shear, axis=-1) + friction * (normal_stress + 1)) / (friction + np.hypot(1, friction))
    )


class _System:
    """Each plane's part of the normal equations of τ = slip. These assume the same shear stress on every fault."""

    def __init__(self, planes_deg: ArrayLike) -> None:
        self.normals, slips = both_planes(planes_deg, _MIN_MECHANISMS)
        design = np.stack([_tractions(tensor, self.normals)[1] for tensor in _BASIS], -1)
        self.count = len(slips)
        self._matrices = np.einsum("mpki,mpkj->mpij", design, design).reshape(-1, 25)
        self._sides = np.einsum("mpki,mpk->mpi", design, slips).reshape(-1, 5)

    def solve(self, weight: Floats, auxiliary: ArrayLike) -> tuple[Stress, float]:
        """The stress and the sum of squared residuals. `auxiliary` is the share of each weight on that plane."""
        second = weight * np.asarray(auxiliary)
        both = np.stack([weight - second, second], 1).ravel()
        side = both @ self._sides
        terms = np.linalg.lstsq((both @ self._matrices).reshape(5, 5), side, rcond=1e-10)[0]
        return Stress.of(np.tensordot(terms, _BASIS, 1)), float(weight.sum() - terms @ side)


def invert_michael(planes_deg: ArrayLike, *, resamples: int = 500) -> StressEstimate:
    """Michael's (1984) linear inversion: least squares for σn − (n·σn) n = s, over each fault's normal n and slip s.

    Either nodal plane is as likely to be the fault, so each has half the weight, which is the limit of many random
    choices. The bootstrap draws the planes as well as the mechanisms (Michael, 1987), `resamples` times. `planes_deg`
    has rows of strike, dip and rake in degrees. Raises ValueError if there are fewer than four.
    """
    system = _System(planes_deg)
    random = np.random.default_rng(1)
    found = []
    for row, weight in enumerate(samples(system.count, resamples)):
        is_bootstrap = 0 < row <= resamples
        auxiliary = random.binomial(weight.astype(int), 0.5) / np.maximum(weight, 1) if is_bootstrap else 0.5
        found.append(system.solve(weight, auxiliary)[0])
    return to_estimate(found, resamples)


def invert_iteratively(planes_deg: ArrayLike, *, friction: float = 0.6, resamples: int = 500) -> StressEstimate:
    """Vavryčuk's (2014) iterative inversion, which chooses the fault planes as it goes.

    It starts from the stress of `invert_michael`, takes the less stable plane of each mechanism (see `likely_faults`)
    and inverts again, until a choice of planes recurs. If the choices form a cycle, the one that fits best is kept.
    `friction` is the coefficient of friction. The other arguments are as in `invert_michael`.
    """
    system = _System(planes_deg)

    def iterate(weight: Floats) -> Stress:
        stress = system.solve(weight, 0.5)[0]
        tried = dict[bytes, tuple[Stress, float]]()
        for _ in range(_MAX_ITERATIONS):
            auxiliary = np.diff(_instability(stress, system.normals, friction))[:, 0] > 0
            if (choice := auxiliary.tobytes()) in tried:
                cycle = list(tried.values())[list(tried).index(choice) :]
                return min(cycle, key=lambda solution: solution[1])[0]
            stress, _ = tried[choice] = system.solve(weight, auxiliary)
        return stress

    return to_estimate(list(map(iterate, samples(system.count, resamples))), resamples)


def likely_faults(planes_deg: ArrayLike, stress: Stress, friction: float = 0.6) -> Faults:
    """Choose the less stable nodal plane of each mechanism, by the instability of Vavryčuk (2014).

    I = (τ + μ (σ + 1)) / (μ + √(1 + μ²)), where τ and σ are the shear and normal stress on the plane under
    `Stress.tensor`, and μ is `friction`. `planes_deg` has rows of strike, dip and rake in degrees.
    """
    normals, slips = both_planes(planes_deg, 1)
    instability = _instability(stress, normals, friction)
    chosen = np.arange(len(normals)), instability.argmax(1)
    shear = _tractions(stress.tensor, normals[chosen])[1]
    cosine = (shear * slips[chosen]).sum(1) / np.maximum(np.linalg.norm(shear, axis=1), 1e-12)
    return Faults(chosen[1] == 1, instability[chosen], angle_deg(cosine))

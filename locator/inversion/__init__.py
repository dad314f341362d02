"""Velocity structure from the picks of many earthquakes: the minimum 1D model, and 3D tomography."""

from locator.inversion._appraisal import Appraisal, Checkerboard
from locator.inversion._damping import TradeOff
from locator.inversion._minimum import DEFAULT_DAMPINGS, Member, MinimumModel, minimum_model
from locator.inversion._nodes import Nodes, plan_nodes
from locator.inversion._tomography import HeldOut, Tomogram, tomography

__all__ = [
    "DEFAULT_DAMPINGS",
    "Appraisal",
    "Checkerboard",
    "HeldOut",
    "Member",
    "MinimumModel",
    "Nodes",
    "Tomogram",
    "TradeOff",
    "minimum_model",
    "plan_nodes",
    "tomography",
]

"""Detection: from the triggers of many stations to events.

Six simulated stations trigger on the P wave of an event at 60 s, and their energy rises at its P and S times:

>>> import numpy as np
>>> from locator.traveltime import LayeredModel, P, Station, layered_times
>>> places = [(0.1, 0.0), (0.0, 0.1), (-0.1, 0.0), (0.0, -0.1), (0.02, 0.03), (-0.06, 0.07)]
>>> stations = [Station(f"S{number}", *place) for number, place in enumerate(places)]
>>> times = layered_times(LayeredModel((0.0,), (6.0,)), stations)
>>> arrivals_s = 60 + times.predict(0.01, -0.02, 5.0, *np.divmod(np.arange(12), 2)).time_s.reshape(6, 2)
>>> order = arrivals_s[:, P].argsort()
>>> triggers = Triggers(order, arrivals_s[order, P], np.ones(6, bool))
>>> rises = 2 * np.exp(-(((np.arange(0, 120, STEP_S) - arrivals_s[..., None]) / 0.1) ** 2))
>>> [event] = Associator(times).associate(triggers, rises, start_s=0.0)
>>> round(event.latitude, 2), round(event.longitude, 2), round(event.time_s), len(event.rows)
(0.01, -0.02, 60, 6)

Without positions or a model, the triggers can still be grouped by coincidence:

>>> [rows.tolist() for rows in coincidences(triggers, 4, window_s=5.0)]
[[0, 1, 2, 3, 4, 5]]
"""

from locator.detection._association import Association, Associator
from locator.detection._parameters import AssociatorParameters
from locator.detection._stack import STEP_S
from locator.detection._triggers import Triggers, coincidences

__all__ = ["STEP_S", "Association", "Associator", "AssociatorParameters", "Triggers", "coincidences"]

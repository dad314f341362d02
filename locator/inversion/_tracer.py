"""The rays of a whole catalogue in a node model, kept from one iteration to the next."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from locator.arrays import Floats, Integers
from locator.inversion._bending import MAX_SEGMENTS, bend_rays, chord_of, joint_at
from locator.inversion._nodes import Nodes
from locator.inversion._table import Table
from locator.location._misfit import DEPTH, LATITUDE, LONGITUDE
from locator.parallel import parallel_map
from locator.traveltime import Station
from locator.traveltime._medium import RAY_COLUMNS

_CHUNK = 2000
_MIN_SEGMENTS = 8


class Tracer:
    def __init__(self, nodes: Nodes, stations: Sequence[Station], table: Table, hypocentres: Floats) -> None:
        self._nodes = nodes
        self._table = table
        depth_km, latitude, longitude = np.array(
            [(-station.elevation_m / 1000, station.latitude, station.longitude) for station in stations]
        ).T
        self._receivers = np.column_stack([depth_km, *nodes._km(latitude, longitude)])[table.path // 2]
        spans = self._ends(hypocentres)[:, :3] - self._receivers
        vertical_km, horizontal_km = nodes._spacing_km
        cells = np.linalg.norm(spans / (vertical_km, horizontal_km, horizontal_km), axis=1)
        density = 4.0 if np.diff(nodes.depth_km).min() < 0.7 * vertical_km else 1.3  # rays turn sharply in a steep ramp
        segments = np.clip(np.ceil(density * cells), _MIN_SEGMENTS, MAX_SEGMENTS).astype(np.int64)
        self._firsts = np.r_[0, np.cumsum(segments + 1)]
        self._offsets_km = np.zeros((self._firsts[-1], 2), np.float32)

    def _ends(self, hypocentres: Floats) -> Floats:
        places = self._nodes._km(hypocentres[:, LATITUDE], hypocentres[:, LONGITUDE])
        return np.hstack([np.column_stack([hypocentres[:, DEPTH], *places])[self._table.event], self._receivers])

    def trace(
        self, speeds_km_s: Floats, hypocentres: Floats, search: bool = False, slopes: bool = True
    ) -> tuple[Floats, csr_array]:
        """The table of rays, without station terms; and their derivatives by the log slowness of each wave and node."""
        nodes = self._nodes
        ends = self._ends(hypocentres)
        waves = self._table.wave
        model = (*nodes._axes_km, speeds_km_s, speeds_km_s.mean((2, 3)), nodes._metric)
        rays = np.zeros((len(ends), RAY_COLUMNS))
        max_nodes = 8 * sum(nodes.shape) if slopes else 0

        def bend(first: int) -> tuple[Integers, ...]:
            rows = slice(first, first + _CHUNK)
            firsts = self._firsts[first : first + _CHUNK + 1]
            return bend_rays(model, ends[rows], waves[rows], firsts, self._offsets_km, search, rays[rows], max_nodes)  # type: ignore[return-value]

        counts, columns, values = map(
            np.concatenate, zip(*parallel_map(bend, range(0, len(ends), _CHUNK)), strict=True)
        )
        starts = np.r_[0, np.cumsum(counts)].astype(np.int32 if len(columns) < 2**31 else np.int64)
        return rays, csr_array((values, columns, starts), shape=(len(ends), 2 * nodes.size))

    def paths(self, hypocentres: Floats, rows: Integers) -> list[Floats]:
        """The joints of some rays: depth, latitude and longitude."""
        ends = self._ends(hypocentres)
        middle, meridian, north_km, east_km = self._nodes._frame
        found = []
        for row in rows:
            offsets = self._offsets_km[self._firsts[row] : self._firsts[row + 1]].tolist()
            chord = chord_of(ends[row], len(offsets) - 1, 0)
            joints = np.array([joint_at(chord, joint, *offset) for joint, offset in enumerate(offsets)])
            found.append(joints / (1, north_km, east_km) + (0, middle, meridian))
        return found

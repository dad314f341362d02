"""Simulated continuous recordings with known events, local bursts of noise, spikes and gaps."""

import numpy as np

from catalog.records import ModelRecord, TraceRecord
from locator.traveltime import P, S, layered_times
from observatory.demo import simulation
from tests.support import synthetic

HOME = (-0.4, -78.2)
START_S = 1_700_006_400.0  # a midnight
MODEL = ModelRecord(name="crust", velocities=synthetic.CRUST)


class Recording:
    def __init__(self, hours=24.0, stations=8, events=60, rate_hz=50.0, seed=0, times_s=None, magnitudes=()):
        random = np.random.default_rng(seed)
        self.length_s = 3600 * hours
        self.rate_hz = rate_hz
        self.seed = seed
        self.sites = synthetic.network(HOME, stations, 20.0)
        self.stations = synthetic.station_records(self.sites)
        times = layered_times(synthetic.CRUST, self.sites)
        self.times_s = np.sort(random.uniform(40, self.length_s - 60, events)) if times_s is None else np.array(times_s)
        self.sources = []
        self._waves = []
        for time_s in self.times_s:
            self.sources.append(
                source := (*synthetic.displaced(HOME, *random.uniform(-16, 16, 2)), random.uniform(2, 14))
            )
            p, s = (times.predict(*source, np.arange(stations), wave) for wave in (P, S))
            columns = p.time_s + time_s % 1, s.time_s + time_s % 1, p.azimuth_deg, p.takeoff_deg
            rows = np.transpose([*columns, np.hypot(p.distance_km, source[2])]).tolist()
            paths = [simulation.Path(int(random.integers(10**6)), *row) for row in rows]
            self._waves.append(
                (
                    paths,
                    random.uniform((0, 20, -180), (360, 90, 180)),
                    magnitudes[len(self._waves)] if magnitudes else 1 + random.exponential(0.43),
                )
            )
        self._everywhere_s = random.uniform(0, self.length_s, (2, round(hours)))  # telemetry's spikes and gaps

    def traces(self, index):
        """One station's."""
        random = np.random.default_rng([self.seed, index])
        rate_hz = self.rate_hz
        count = round(self.length_s * rate_hz)
        second = round(rate_hz)
        hours = self.length_s / 3600
        counts = np.tile(
            simulation.noise_counts(random, rate_hz, min(count, 1009 * second)), count // (1009 * second) + 1
        )
        counts = counts[:, :count].astype(np.float32) + 3000

        def add(at_s, values):
            part = counts[:, int(at_s * rate_hz) :][:, : values.shape[-1]]
            part += values[..., : part.shape[1]]

        for time_s, (paths, mechanism, magnitude) in zip(self.times_s, self._waves, strict=True):
            add(int(time_s), simulation.signal_counts(paths[index], mechanism, magnitude, rate_hz, 32 * second))
        for at_s in random.uniform(0, self.length_s, round(8 * hours)):
            length = random.integers(second, 8 * second)
            add(at_s, random.standard_normal((3, length)) * random.uniform(40, 400) * np.linspace(1, 0, length))
        for at_s in (*random.uniform(0, self.length_s, round(4 * hours)), *self._everywhere_s[0]):
            add(at_s, np.full(random.integers(1, 3), random.choice([-1, 1]) * 10 ** random.uniform(3, 6)))
        for at_s in random.uniform(0, self.length_s, round(hours / 4)):
            counts[:, int(at_s * rate_hz) :][:, : 20 * second] = 0  # a gap that someone filled
        gaps = np.sort(
            np.r_[random.uniform(0, self.length_s, round(hours / 2)), self._everywhere_s[1, ::4]] * rate_hz
        ).astype(int)
        for start, stop in zip([0, *(gaps + 15 * second)], [*gaps, count], strict=True):
            for letter, row in zip("ZNE" if start < stop else "", counts, strict=False):
                codes = {"network": "XX", "station": self.sites[index].code, "location": "", "channel": f"HH{letter}"}
                samples = row[start:stop].round().astype(np.int32)
                yield TraceRecord(**codes, start_s=START_S + start / rate_hz, sample_rate_hz=rate_hz, samples=samples)

    def all_traces(self):
        return (trace for index in range(len(self.sites)) for trace in self.traces(index))

    def score(self, found_s):
        """The share of the true events that were found within 2 s, and the share of the found that are false."""
        apart_s = np.abs(np.subtract.outer(np.array(found_s) - START_S, self.times_s))
        hits = int((apart_s.min(0) < 2).sum())
        return hits / len(self.times_s), 1 - min(hits, int((apart_s.min(1) < 2).sum())) / len(found_s)

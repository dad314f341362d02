"""Which station a pick or a trace belongs to."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from catalog.records import ChannelRecord, ResponseRecord, StationRecord, TraceRecord


def covers(epoch: StationRecord | ChannelRecord, time_s: float) -> bool:
    return (epoch.start_s is None or epoch.start_s <= time_s) and (epoch.end_s is None or time_s <= epoch.end_s)


def same_network(one: str, other: str) -> bool:
    """An empty network matches any."""
    return one == other or not one or not other


def sensor_elevation_m(station: StationRecord) -> float:
    """The station's elevation, less the depth of its shallowest sensor: a borehole records at its bottom."""
    return station.elevation_m - min((channel.depth_m for channel in station.channels), default=0.0)


class Inventory:
    def __init__(self, stations: Sequence[StationRecord]) -> None:
        self.stations = stations
        self._by_code: dict[str, list[int]] = defaultdict(list)
        for index, station in enumerate(stations):
            self._by_code[station.code].append(index)

    def find(self, network: str, code: str, time_s: float) -> int | str:
        """The index of the station's epoch at that time, or the reason why there is none."""
        indices = self._by_code.get(code, ())
        if len(indices) == 1:
            only = self.stations[indices[0]]
            if (not network or only.network in ("", network)) and (only.start_s is only.end_s or covers(only, time_s)):
                return indices[0]
        named = [index for index in indices if same_network(self.stations[index].network, network)]
        if not named:
            return "unknown station"
        current = [index for index in named if covers(self.stations[index], time_s)]
        if not current:
            return "the station has no epoch at this time"
        best = [index for index in current if self.stations[index].network] or current
        places = {(round(self.stations[index].latitude, 2), round(self.stations[index].longitude, 2)) for index in best}
        if len(places) > 1 and len({self.stations[index].network for index in best}) > 1:
            return "several networks have a station of this code"
        return max(reversed(best), key=lambda index: self.stations[index].start_s or -math.inf)  # the latest to begin

    def station(self, network: str, code: str, time_s: float) -> StationRecord | None:
        found = self.find(network, code, time_s)
        return self.stations[found] if isinstance(found, int) else None


def with_responses(stations: Sequence[StationRecord], responses: Sequence[ResponseRecord]) -> list[StationRecord]:
    """Stations with the channels that came apart from them, which go before their own."""
    return [
        replace(
            station,
            channels=(
                *(
                    e.channel
                    for e in responses
                    if e.station == station.code and same_network(e.network, station.network)
                ),
                *station.channels,
            ),
        )
        for station in stations
    ]


def channel_of(trace: TraceRecord, channels: Sequence[ChannelRecord]) -> ChannelRecord | None:
    named = [each for each in channels if each.code == trace.channel and covers(each, trace.start_s)]
    return next((each for each in named if each.location == trace.location), named[0] if len(named) == 1 else None)

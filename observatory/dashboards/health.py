"""When each station last recorded, and what the latest noise run found wrong with its channels."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Literal

from django.db.models import Max
from pydantic import BaseModel, Field

from catalog.models import Project
from catalog.models.messages import restored
from locator.messages import Message
from observatory.dashboards.text import Translatable
from observatory.methods.noise.method import METHOD as NOISE

State = Literal["dead", "silent", "noisy", "no data", "recording", "closed"]
_WORST_FIRST = (
    Message("dead"),
    Message("silent"),
    Message("noisy"),
    Message("no data"),
    Message("recording"),
    Message("closed"),
)
MAX_SILENCE = timedelta(days=1)


class ChannelFault(BaseModel):
    stream: str
    verdict: str
    reason: Translatable


class StationHealth(BaseModel):
    station: str
    station_id: int | None = Field(description="Null if only its waveforms are known.")
    state: State = Field(description="A station is silent if its data end over a day before the network's.")
    last_data: datetime | None
    faults: list[ChannelFault]


class Health(BaseModel):
    last_data: datetime | None
    noise_job_id: int | None
    noise_measured: datetime | None
    stations: list[StationHealth] = Field(description="The worst first.")


def _state(faults: list[ChannelFault], last: datetime | None, end: datetime | None, now: datetime) -> State:
    verdicts = {fault.verdict for fault in faults}
    if end and end < now:
        return "closed"
    if "dead" in verdicts:
        return "dead"
    if not last:
        return "no data"
    if now - last > MAX_SILENCE:
        return "silent"
    return "noisy" if "noisy" in verdicts else "recording"


def health(project: Project) -> Health:
    """Silence is measured from the network's last sample, so that a finished study does not look like an outage."""
    last = dict(project.segments.values_list("station").annotate(Max("end")))
    newest = max(last.values(), default=None)
    latest_first = project.runs.filter(method=NOISE.name).order_by("-id")
    run = latest_first.values("job", "created", "details__channels", "messages").first()
    channels = restored(run["details__channels"], run["messages"], "details") if run else None
    faults = defaultdict(list)
    for channel in channels or ():
        if channel["flag"]:
            faults[channel["station"]].append(ChannelFault(**channel))
    rows = project.stations.order_by("end").values_list("code", "pk", "end")  # an open epoch sorts last, so it is kept
    epochs = dict.fromkeys(last, (None, None)) | {code: (key, end) for code, key, end in rows}
    stations = [
        StationHealth(
            station=code,
            station_id=key,
            state=_state(faults[code], last.get(code), end, newest or project.created),
            last_data=last.get(code),
            faults=faults[code],
        )
        for code, (key, end) in epochs.items()
    ]
    return Health(
        last_data=newest,
        noise_job_id=run["job"] if run else None,
        noise_measured=run["created"] if run else None,
        stations=sorted(stations, key=lambda station: (_WORST_FIRST.index(station.state), station.station)),
    )

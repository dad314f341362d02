"""Downloading stations, events and waveforms from another FDSN server, as files to import."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal, Self

import requests
from pydantic import Field, model_validator

import observatory
from catalog.errors import InputError
from catalog.formats import read_all
from catalog.formats.parsing import limits
from catalog.importing import Candidate
from catalog.models import Project
from catalog.records.times import LastMoment, Moment, to_datetime
from catalog.waveforms.patterns import Patterns, Streams
from locator.messages import Message
from observatory.methods.base import Progress
from observatory.methods.settings import Settings, setting

_TIMEOUTS_S = (15, 300)
MAX_WINDOWS = 20_000
_BOX = ("minlatitude", "maxlatitude", "minlongitude", "maxlongitude")
YesNo = Literal["yes", "no"]


def _codes(title: str) -> Any:
    return setting("*", title, "A list with commas; * and ? are wildcards.")


class Fetch(Settings):
    start: Moment = Field(title="From (UTC)")
    end: LastMoment = Field(title="To (UTC)")
    stations: YesNo = setting("yes", "Stations", "With their responses.")
    events: YesNo = setting("yes", "Events", "With their picks, if the server gives them.")
    waveforms: Literal["no", "events", "continuous"] = setting("no", "Waveforms", "Around each event, or all of them.")
    network: Patterns = _codes("Networks")
    station: Patterns = _codes("Station codes")
    location: Patterns = _codes("Locations")
    channel: Patterns = _codes("Channels")
    min_magnitude: float | None = setting(None, "Magnitude from", "", folded=True)
    min_latitude: float | None = setting(
        None, "South (°)", "The box applies to both stations and events.", folded=True, ge=-90, le=90
    )
    max_latitude: float | None = setting(None, "North (°)", "", folded=True, ge=-90, le=90)
    min_longitude: float | None = setting(None, "West (°)", "", folded=True, ge=-180, le=180)
    max_longitude: float | None = setting(None, "East (°)", "", folded=True, ge=-180, le=180)
    before_s: float = setting(30, "Before an event (s)", "", folded=True, ge=0, le=3600)
    after_s: float = setting(120, "After an event (s)", "", folded=True, gt=0, le=3600)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end <= self.start:
            raise ValueError(Message("the end must be after the start"))
        if self.stations == self.events == self.waveforms == "no":
            raise ValueError(Message("choose something to fetch"))
        return self


class _RefusedError(InputError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _refusal(url: str, reply: requests.Response) -> Message:
    if reply.is_redirect:
        location = reply.headers.get("Location")
        return Message(
            "{url} answered {status}: it has moved to {location}", url=url, status=reply.status_code, location=location
        )
    text = next(reply.iter_content(300), b"").decode(errors="replace").replace("\0", "")
    return Message("{url} answered {status}: {text}", url=url, status=reply.status_code, text=" ".join(text.split()))


class _Server:
    """Only the address that an admin set is ever called, so a redirection is reported and not followed."""

    def __init__(self, address: str, folder: Path, progress: Progress) -> None:
        self._address = address.rstrip("/").removesuffix("/fdsnws")
        self._folder = folder
        self._progress = progress
        self._size = 0
        self.share = 0.0  # of the job's work that is done
        self.files: list[Candidate] = []

    def get(self, service: str, name: str, parameters: dict[str, Any] | None = None, body: str | None = None) -> None:
        """Query a service, and add its answer to `files` under this name, unless the answer is empty.

        A file's name is shown as it is in every language, so it is made of the service's own name and a time.
        """
        url = f"{self._address}/fdsnws/{service}/1/query"
        path = self._folder / str(len(self.files))
        options: dict[str, Any] = {"params": parameters, "data": body, "timeout": _TIMEOUTS_S, "allow_redirects": False}
        agent = {"User-Agent": f"Nido/{observatory.__version__}"}
        try:
            with requests.request("POST" if body else "GET", url, headers=agent, stream=True, **options) as reply:
                if reply.status_code not in (200, 204):
                    raise _RefusedError(_refusal(url, reply), reply.status_code)
                with path.open("wb") as out:
                    for chunk in reply.iter_content(2**20):
                        self._size += out.write(chunk)
                        limits.check_download_size(self._size)
                        self._progress(self.share)
        except requests.RequestException as error:
            raise InputError(
                Message("{url} did not answer ({error}). Nothing was stored.", url=url, error=type(error).__name__)
            ) from None
        if path.stat().st_size:
            self.files.append(Candidate(path, name))


def _fdsn_time(moment: datetime) -> str:
    return f"{to_datetime(moment.timestamp()):%Y-%m-%dT%H:%M:%S.%f}"


def _fetch_events(
    server: _Server, start: datetime, end: datetime, parameters: dict[str, Any], notes: list[str]
) -> None:
    """Fetch a period's events. Halve the period if the server finds it too large, and do without picks if it must."""
    try:
        server.get(
            "event",
            f"fdsnws-event {_fdsn_time(start)[:19]}",
            parameters | {"starttime": _fdsn_time(start), "endtime": _fdsn_time(end)},
        )
    except _RefusedError as refusal:
        if refusal.status == 413 and end - start > timedelta(minutes=10):
            middle = start + (end - start) / 2
            _fetch_events(server, start, middle, parameters, notes)
            _fetch_events(server, middle, end, parameters, notes)
        elif refusal.status in (400, 501) and parameters.pop("includearrivals", None):
            _fetch_events(server, start, end, parameters, notes)
            notes.append(Message("the server gives no picks with its events"))
        else:
            raise


def _windows(wanted: Fetch, times: list[datetime]) -> list[tuple[datetime, datetime]]:
    hour = timedelta(hours=1)
    count = len(times) if wanted.waveforms == "events" else -((wanted.start - wanted.end) // hour)
    if count > MAX_WINDOWS:
        raise InputError(
            Message.plural(
                "That is {count:,} window of waveforms, and the limit is {limit:,}. Shorten the period.",
                "That is {count:,} windows of waveforms, and the limit is {limit:,}. Shorten the period.",
                count,
                limit=MAX_WINDOWS,
            )
        )
    if wanted.waveforms == "events":
        return [(time - timedelta(seconds=wanted.before_s), time + timedelta(seconds=wanted.after_s)) for time in times]
    return [(wanted.start + index * hour, min(wanted.start + (index + 1) * hour, wanted.end)) for index in range(count)]


def download(
    address: str, wanted: Fetch, project: Project, folder: Path, progress: Progress
) -> tuple[list[Candidate], list[str]]:
    """Download into a folder, and return the files with notes on what was missing.

    Waveforms are fetched for the stations and events just downloaded, or else for the project's own.
    """
    server = _Server(address, folder, progress)
    notes: list[str] = []
    box = {name: getattr(wanted, f"{name[:3]}_{name[3:]}") for name in _BOX}
    codes = {name: getattr(wanted, name) for name in Streams.model_fields}
    missing = []
    if wanted.stations == "yes":
        progress(0.0, Message("Fetching stations"))
        period = {"starttime": _fdsn_time(wanted.start), "endtime": _fdsn_time(wanted.end)}
        server.get("station", "fdsnws-station", box | codes | period | {"level": "response"})
        if not server.files:
            missing.append(Message("the server has no such stations"))
    if wanted.events == "yes":
        progress(0.05, Message("Fetching events"))
        files_before = len(server.files)
        _fetch_events(
            server,
            wanted.start,
            wanted.end,
            box | {"minmagnitude": wanted.min_magnitude, "includearrivals": "true"},
            notes,
        )
        if len(server.files) == files_before:
            missing.append(Message("the server has no such events"))
    notes += missing
    if wanted.waveforms == "no":
        return server.files, notes

    fetched = read_all(file.path for file in server.files)
    streams = Streams(**codes)
    known = fetched.stations if wanted.stations == "yes" else project.stations.all()
    sites = {
        (station.network or "*", station.code)
        for station in known
        if streams.match(station=station.code) and (not station.network or streams.match(network=station.network))
    }
    own_events = project.events.filter(time__range=(wanted.start, wanted.end)).exclude(status="rejected")
    times = (
        [to_datetime(event.time_s) for event in fetched.events if event.time_s]
        if wanted.events == "yes"
        else [event.time for event in own_events]
    )
    windows = _windows(wanted, sorted(times)) if sites else []
    files_before = len(server.files)
    progress(
        0.1,
        Message.plural(
            "Fetching {count:,} window of waveforms at {stations}",
            "Fetching {count:,} windows of waveforms at {stations}",
            len(windows),
            stations=Message.plural("{count:,} station", "{count:,} stations", len(sites)),
        ),
    )
    for count, (start, end) in enumerate(windows):
        server.share = 0.1 + 0.7 * count / len(windows)
        window = f"{_fdsn_time(start)} {_fdsn_time(end)}"
        lines = (
            f"{network} {code} {location.strip() or '--'} {channel.strip() or '*'} {window}"
            for network, code in sorted(sites)
            for location in wanted.location.split(",")
            for channel in wanted.channel.split(",")
        )
        server.get("dataselect", f"fdsnws-dataselect {_fdsn_time(start)[:19]}", body="\n".join(lines))
    empty = len(windows) - (len(server.files) - files_before)
    if not windows:
        notes.append(Message("there is no station or no event to fetch waveforms for"))
    elif empty:
        notes.append(
            Message.plural(
                "{count:,} window of {total:,} has no waveforms",
                "{count:,} of {total:,} windows have no waveforms",
                empty,
                total=len(windows),
            )
        )
    return server.files, notes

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
        None, "South (°)", "The box holds for stations and events.", folded=True, ge=-90, le=90
    )
    max_latitude: float | None = setting(None, "North (°)", "", folded=True, ge=-90, le=90)
    min_longitude: float | None = setting(None, "West (°)", "", folded=True, ge=-180, le=180)
    max_longitude: float | None = setting(None, "East (°)", "", folded=True, ge=-180, le=180)
    before_s: float = setting(30, "Before an event (s)", "", folded=True, ge=0, le=3600)
    after_s: float = setting(120, "After it (s)", "", folded=True, gt=0, le=3600)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.end <= self.start:
            raise ValueError("the end must be after the start")
        if self.stations == self.events == self.waveforms == "no":
            raise ValueError("choose something to fetch")
        return self


class _RefusedError(InputError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class _Server:
    """Only the address that an admin set is ever called, so a redirection is reported and not followed."""

    def __init__(self, address: str, folder: Path, progress: Progress) -> None:
        self._address, self._folder, self._progress = address.rstrip("/").removesuffix("/fdsnws"), folder, progress
        self._size, self.share, self.files = 0, 0.0, list[Candidate]()

    def get(self, service: str, name: str, parameters: dict[str, Any] | None = None, body: str | None = None) -> None:
        url, path = f"{self._address}/fdsnws/{service}/1/query", self._folder / str(len(self.files))
        options: dict[str, Any] = {"params": parameters, "data": body, "timeout": _TIMEOUTS_S, "allow_redirects": False}
        agent = {"User-Agent": f"Nido/{observatory.__version__}"}
        try:
            with requests.request("POST" if body else "GET", url, headers=agent, stream=True, **options) as reply:
                if reply.status_code not in (200, 204):
                    moved = f"it has moved to {reply.headers.get('Location')}" if reply.is_redirect else ""
                    said = moved or " ".join(
                        next(reply.iter_content(300), b"").decode(errors="replace").replace("\0", "").split()
                    )
                    raise _RefusedError(f"{url} answered {reply.status_code}: {said}", reply.status_code)
                with path.open("wb") as out:
                    for chunk in reply.iter_content(2**20):
                        self._size += out.write(chunk)
                        limits.check_download_size(self._size)
                        self._progress(self.share)
        except requests.RequestException as error:
            raise InputError(f"{url} did not answer ({type(error).__name__}). Nothing was stored.") from None
        if path.stat().st_size:
            self.files.append(Candidate(path, name))


def _stamp(moment: datetime) -> str:
    return f"{to_datetime(moment.timestamp()):%Y-%m-%dT%H:%M:%S.%f}"


def _events(server: _Server, start: datetime, end: datetime, parameters: dict[str, Any], notes: list[str]) -> None:
    """A period that is too much for the server is halved. Not every server gives picks."""
    try:
        server.get(
            "event",
            f"events from {_stamp(start)[:19]}",
            parameters | {"starttime": _stamp(start), "endtime": _stamp(end)},
        )
    except _RefusedError as refusal:
        if refusal.status == 413 and end - start > timedelta(minutes=10):
            middle = start + (end - start) / 2
            _events(server, start, middle, parameters, notes)
            _events(server, middle, end, parameters, notes)
        elif refusal.status in (400, 501) and parameters.pop("includearrivals", None):
            _events(server, start, end, parameters, notes)
            notes.append("the server gives no picks with its events")
        else:
            raise


def _windows(wanted: Fetch, times: list[datetime]) -> list[tuple[datetime, datetime]]:
    hour = timedelta(hours=1)
    count = len(times) if wanted.waveforms == "events" else -((wanted.start - wanted.end) // hour)
    if count > MAX_WINDOWS:
        raise InputError(
            f"That is {count:,} windows of waveforms, and the limit is {MAX_WINDOWS:,}. Shorten the period."
        )
    if wanted.waveforms == "events":
        return [(each - timedelta(seconds=wanted.before_s), each + timedelta(seconds=wanted.after_s)) for each in times]
    return [(wanted.start + at * hour, min(wanted.start + (at + 1) * hour, wanted.end)) for at in range(count)]


def download(
    address: str, wanted: Fetch, project: Project, folder: Path, progress: Progress
) -> tuple[list[Candidate], list[str]]:
    """The files, and notes. Waveforms are of the stations and events just fetched, or else of the project's own."""
    server, notes = _Server(address, folder, progress), list[str]()
    box = {name: getattr(wanted, f"{name[:3]}_{name[3:]}") for name in _BOX}
    codes = {name: getattr(wanted, name) for name in Streams.model_fields}
    if wanted.stations == "yes":
        progress(0.0, "Fetching stations")
        period = {"starttime": _stamp(wanted.start), "endtime": _stamp(wanted.end)}
        server.get("station", "stations", box | codes | period | {"level": "response"})
    if wanted.events == "yes":
        progress(0.05, "Fetching events")
        _events(
            server,
            wanted.start,
            wanted.end,
            box | {"minmagnitude": wanted.min_magnitude, "includearrivals": "true"},
            notes,
        )
    names = [each.name.split()[0] for each in server.files]
    notes += [
        f"the server has no such {each}"
        for each in ("stations", "events")
        if getattr(wanted, each) == "yes" and each not in names
    ]
    if wanted.waveforms == "no":
        return server.files, notes

    fetched, streams = read_all(each.path for each in server.files), Streams(**codes)
    known = fetched.stations if wanted.stations == "yes" else project.stations.all()
    sites = {
        (each.network or "*", each.code)
        for each in known
        if streams.match(station=each.code) and (not each.network or streams.match(network=each.network))
    }
    own = project.events.filter(time__range=(wanted.start, wanted.end)).exclude(status="rejected")
    times = (
        [to_datetime(each.time_s) for each in fetched.events if each.time_s]
        if wanted.events == "yes"
        else [each.time for each in own]
    )
    windows, before = _windows(wanted, sorted(times)) if sites else [], len(server.files)
    progress(0.1, f"Fetching {len(windows):,} windows of waveforms at {len(sites)} stations")
    for count, (start, end) in enumerate(windows):
        server.share = 0.1 + 0.7 * count / len(windows)
        lines = (
            f"{network} {code} {location.strip() or '--'} {channel.strip() or '*'} {_stamp(start)} {_stamp(end)}"
            for network, code in sorted(sites)
            for location in wanted.location.split(",")
            for channel in wanted.channel.split(",")
        )
        server.get("dataselect", f"waveforms from {_stamp(start)[:19]}", body="\n".join(lines))
    if (empty := len(windows) - len(server.files) + before) or not windows:
        notes.append(
            f"{empty:,} of {len(windows):,} windows have no waveforms"
            if windows
            else "there is no station or no event to fetch waveforms for"
        )
    return server.files, notes

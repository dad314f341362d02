"""fdsnws-dataselect."""

from collections.abc import Sequence

from catalog.waveforms.streams import MAX_BYTES, WaveformRequest, miniseed, plan
from observatory.access.callers import ProjectAccess, RefusalError
from observatory.fdsn.answers import Answer
from observatory.fdsn.parameters import DataParameters, Line


def answer(access: ProjectAccess, asked: DataParameters, lines: Sequence[Line]) -> Answer | None:
    """The archive keeps one version of each sample, which is given whatever quality is asked for."""
    if not access.may_read_waveforms:
        raise RefusalError(403, "This project's waveforms are for its members. Use queryauth with an FDSN password.")
    wanted = [WaveformRequest(streams, start, end) for streams, start, end in lines if start and end]
    if len(wanted) < len(lines):
        raise RefusalError(400, "Both starttime and endtime are needed.")
    pieces = plan(access.project, wanted, asked.minimumlength, asked.longestonly)
    if pieces is None:
        raise RefusalError(413, f"That is over {MAX_BYTES // 2**30} GiB. Ask for less at a time.")
    return Answer(miniseed(pieces), "application/vnd.fdsn.mseed") if pieces else None

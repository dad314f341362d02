"""Turning the errors of Python and of the operating system into causes that a user can read in any language."""

import errno

from locator.messages import Message

UNREADABLE_VALUE = Message("a value is missing or cannot be read")

_SYSTEM_CAUSES = {
    errno.ENOENT: Message("No such file or directory"),
    errno.EACCES: Message("Permission denied"),
    errno.EPERM: Message("Permission denied"),
    errno.EISDIR: Message("it is a folder, and not a file"),
    errno.ENOTDIR: Message("a part of its path is not a folder"),
    errno.ENAMETOOLONG: Message("File name too long"),
    errno.ENOSPC: Message("No space left on device"),
}


def cause_of(error: Exception) -> Message:
    """The message that one of our parsers raised. Python's own wording is replaced, since it is not meant for users."""
    cause = str(error)
    return cause if isinstance(cause, Message) else UNREADABLE_VALUE


def cause_of_read_failure(error: Exception) -> Message:
    """Why a file could not be opened or unpacked. Only the operating system's errors have an error number."""
    number = getattr(error, "errno", None)
    if number in (None, errno.EINVAL):  # a damaged zip index asks for a place before the start of the file
        return Message("its compressed data are damaged or cut short")
    code = errno.errorcode.get(number, number)
    return _SYSTEM_CAUSES.get(number) or Message("the operating system cannot read it (error {code})", code=code)


def prefixed(place: str, text: str) -> Message:
    """A cause or a note, after the name of the file, column or element that it concerns."""
    return Message("{place}: {text}", place=place, text=text)


def without_prefix(note: str) -> str:
    """The text that `prefixed` was given. Any other note is returned as it is."""
    if isinstance(note, Message) and note.parameters.keys() == {"place", "text"}:
        return str(note.parameters["text"])
    return note

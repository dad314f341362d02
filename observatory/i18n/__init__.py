"""Showing a `Message` in the reader's language.

Pages, views and scripts use Django's gettext directly. Text that is made away from a request (by a solver, a reader
of files or a worker) is a `locator.messages.Message`, and is translated here when it is shown.
"""

import gettext
from functools import cache
from pathlib import Path
from typing import Any

from django.utils.translation import get_language

from locator.messages import Message, has_words

LOCALE_FOLDER = Path(__file__).parents[1] / "locale"
SOURCE_LANGUAGE = "en"

# What English pages show in place of text that output files and stored rows hold, and that therefore cannot change.
_REWORDED = {
    "rejected as a blunder": "rejected as an outlier",
    "over a third of its picks are blunders": "over a third of its picks are outliers",
}


class _English(gettext.NullTranslations):
    def gettext(self, message: str) -> str:
        return _REWORDED.get(message, message)


class _UntranslatedError(LookupError):
    """A message, or one of those within it, is not in the catalogue."""


class _NoFallback(gettext.NullTranslations):
    """gettext answers an unknown id with its English. That would put English into the middle of a Spanish sentence."""

    def _refuse(self, *ids: Any, **named: Any) -> str:
        raise _UntranslatedError

    gettext = ngettext = pgettext = npgettext = _refuse


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    if language == SOURCE_LANGUAGE:
        return _English()
    catalogue = gettext.translation("django", LOCALE_FOLDER, [language], fallback=True)
    catalogue.add_fallback(_NoFallback())
    return catalogue


def current_language() -> str:
    return (get_language() or SOURCE_LANGUAGE)[:2]


def _template(catalogue: gettext.NullTranslations, message: Message) -> str:
    if not has_words(message.id):
        return message.id
    if message.plural_id:
        count = 1 if message.parameters["count"] == 1 else max(int(message.parameters["count"]), 2)
        return catalogue.ngettext(message.id, message.plural_id, count)
    return catalogue.pgettext(message.context, message.id) if message.context else catalogue.gettext(message.id)


def _rendered(catalogue: gettext.NullTranslations, message: Message) -> str:
    parameters = {
        name: _rendered(catalogue, value) if isinstance(value, Message) else value
        for name, value in message.parameters.items()
    }
    return _template(catalogue, message).format_map(parameters)


def translated(text: str) -> str:
    """The text in the active language, or else in English; never partly in each.

    A plain string is taken as its own id. That serves stored words such as a status, and the fixed sentences that
    release 0.1.0 stored. Its other messages have no id, and stay in English.
    """
    message = Message.term(text)
    try:
        return _rendered(_catalogue(current_language()), message)
    except _UntranslatedError:
        return _rendered(_catalogue(SOURCE_LANGUAGE), message)


def translated_within(data: Any, keys: tuple[str, ...] = ("reason", "note")) -> Any:
    """Plain data for a script, with every message translated, and every string that stands under one of the keys."""
    if isinstance(data, Message):
        return translated(data)
    if isinstance(data, list | tuple):
        return [translated_within(item, keys) for item in data]
    if isinstance(data, dict):
        return {
            key: translated(value) if key in keys and isinstance(value, str) else translated_within(value, keys)
            for key, value in data.items()
        }
    return data

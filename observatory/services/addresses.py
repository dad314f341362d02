"""The address at which a project's FDSN services answer."""

import re

from django.http import HttpRequest


def base_address(request: HttpRequest, slug: str | None) -> str:
    """ObsPy takes these words anywhere in an address for the service's name, but only in lower case."""
    harmless = re.sub("event|station|dataselect", lambda word: word[0].title(), slug or "")
    return request.build_absolute_uri(f"/{harmless}").rstrip("/")

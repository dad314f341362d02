"""The address at which a project's FDSN services answer."""

import re

from django.http import HttpRequest


def base_address(request: HttpRequest, slug: str | None) -> str:
    """The URL to which a client appends /fdsnws.

    ObsPy takes "event", "station" or "dataselect" anywhere in a URL for the service's name, but only in lower case. So
    these words are capitalised in the project's slug.
    """
    safe_slug = re.sub("event|station|dataselect", lambda word: word[0].title(), slug or "")
    return request.build_absolute_uri(f"/{safe_slug}").rstrip("/")

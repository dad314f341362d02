"""Choosing streams by their codes, with wildcards."""

import re
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from catalog.records import NO_NETWORK
from locator.messages import Message


def _few_wildcards(patterns: str) -> str:
    """Many wildcards in one code would make its regular expression very slow."""
    if any(len(pattern) > 24 or re.sub(r"\*+", "*", pattern).count("*") > 4 for pattern in patterns.split(",")):
        raise ValueError(Message("a code may have 24 characters, and 4 of them *"))
    return patterns


Patterns = Annotated[str, Field(max_length=8000, pattern=r"^[A-Za-z0-9_*?., -]*$"), AfterValidator(_few_wildcards)]


@lru_cache(4096)
def _expression(patterns: str, blank: str) -> str:
    """A regular expression that Python and PostgreSQL read alike. `blank` is another name for an empty code."""
    words = ["" if pattern.strip() == "--" else re.sub(r"\*+", "*", pattern.strip()) for pattern in patterns.split(",")]
    either = "|".join(word.replace(".", r"\.").replace("*", ".*").replace("?", ".") for word in words)
    return f"^({either}{'|' if blank and re.fullmatch(either, blank, re.IGNORECASE) else ''})$"


class Streams(BaseModel):
    """Each is a list with commas, in which * and ? are wildcards."""

    network: Patterns = Field("*", description=f"Stations without a network are in {NO_NETWORK}.")
    station: Patterns = "*"
    location: Patterns = Field("*", description="-- is the empty one.")
    channel: Patterns = "*"

    def _of(self, name: str) -> str:
        return _expression(getattr(self, name), NO_NETWORK if name == "network" else "")

    def lookups(self) -> dict[str, str]:
        """For filtering rows."""
        return {f"{name}__iregex": self._of(name) for name in Streams.model_fields if getattr(self, name) != "*"}

    def match(self, **codes: str) -> bool:
        return all(re.match(self._of(name), code, re.IGNORECASE) for name, code in codes.items())

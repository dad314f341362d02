"""What the elements of QuakeML and of SeisComP XML have in common."""

import re
from urllib.parse import unquote

from catalog.formats.parsing import values
from catalog.formats.parsing.xml import Node
from catalog.records import NAME_LENGTH


def short_id(public_id: str) -> str:
    """The part of an id that people use: 1234 from smi:agency/event/1234 or from …?eventid=1234&format=quakeml."""
    if public_id.startswith("smi:nido/"):
        return unquote(public_id.rpartition("/")[2].replace("~", "%")).replace("\0", "")[-NAME_LENGTH:]
    query = re.search(r"ev(?:ent)?id=([^&]+)", public_id, re.IGNORECASE)
    return (query[1] if query else public_id.rstrip("/").rpartition("/")[2])[-200:]


def author_of(node: Node) -> str:
    return (node.text("creationInfo/author") or node.text("creationInfo/agencyID"))[:200]


def count_of(node: Node, path: str) -> int | None:
    return node.get(path, lambda text: max(values.whole_number(text, -1, 10**6), 0))

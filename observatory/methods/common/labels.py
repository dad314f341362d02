"""The labels of the keys that the summaries of several methods share. A method's own are in its declaration."""

from locator.messages import Message

COMMON_LABELS = {
    "cpu_s": Message("CPU time (s)"),
    "events": Message("Events"),
    "left_out": Message("Left out"),
    "located": Message("Located"),
    "picks": Message("Picks"),
    "used": Message("Used"),
}

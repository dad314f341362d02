"""Matplotlib's figures as inline SVG."""

import io
import re
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
from django.utils.safestring import SafeString
from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")

WIDTH_IN = 7.1
ACCENT = "#0b6e75"
MUTED = "#626d78"
P_COLOUR = "#d55e00"
S_COLOUR = "#0072b2"
_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,  # a dollar sign in a station's code is a dollar sign
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_locale": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "timezone": "UTC",
}
_MATPLOTLIB_LOCK = threading.Lock()  # Matplotlib's settings and fonts belong to the whole process


def new_figure(height_in: float) -> Figure:
    return Figure((WIDTH_IN, height_in), layout="constrained")


def as_svg(draw: Callable[Arguments, Figure]) -> Callable[Arguments, SafeString]:
    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> SafeString:
        with _MATPLOTLIB_LOCK, matplotlib.rc_context(_STYLE):
            no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            draw(*arguments, **keywords).savefig(out := io.StringIO(), format="svg", dpi=200, metadata=no_metadata)
        svg = out.getvalue()
        # The names of groups would repeat from figure to figure, and the style sheet would reach the whole page.
        return SafeString(re.sub(r'(?<=<g) id="[^"]*"|<style.*?</style>', "", svg[svg.index("<svg") :]))

    return drawn

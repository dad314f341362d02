"""The settings of `noise`, which make its form, its flags and its REST schema."""

from catalog.waveforms.patterns import Patterns
from observatory.methods.settings import PeriodSettings, setting


class NoiseSettings(PeriodSettings):
    station: Patterns = setting("*", "Stations", "Codes with commas between; * and ? are wildcards.")
    channel: Patterns = setting("*", "Channels", "Such as HH?,EHZ.")
    network: Patterns = setting("*", "Networks", "Network codes, written as the stations are.", folded=True)
    location: Patterns = setting("*", "Locations", "Location codes. Write -- for the empty one.", folded=True)
    window_s: float | None = setting(
        None, "Window (s)", "By default an hour, or less where the data are short.", folded=True, ge=5, le=7200
    )
    most_windows: int = setting(
        100, "Maximum windows", "For each channel. They are spread evenly over its data.", folded=True, ge=1, le=5000
    )

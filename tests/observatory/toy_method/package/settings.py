from typing import Literal

from observatory.methods.settings import PeriodSettings, setting


class CountSettings(PeriodSettings):
    phase: Literal["P", "S"] = setting("P", "Phase to count", "Picks of other phases are passed over.")

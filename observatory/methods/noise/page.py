"""The probability plots that the page of a noise run draws."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from catalog.errors import InputError
from catalog.models import Run, RunArrays
from catalog.store.arrays import unpack
from locator.messages import Message
from observatory.methods.noise.run import PERCENTILES
from observatory.methods.page import Page


class _Query(BaseModel):
    channel: int = Field(ge=0)


def _spectrum(run: Run, query: Mapping[str, Any]) -> dict[str, Any]:
    stored = RunArrays.objects.filter(run=run).first()
    arrays = unpack(stored.arrays) if stored else {}
    prefix = f"{_Query.model_validate(query).channel}."
    spectrum = {
        name.removeprefix(prefix): values.tolist() for name, values in arrays.items() if name.startswith(prefix)
    }
    if not spectrum:
        raise InputError(Message("This run has no spectrum of that channel."))
    defined = np.isfinite(arrays["peterson_db"][0])
    low_db, high_db = arrays["peterson_db"][:, defined].round(1).tolist()
    spectrum["percentiles_db"] = dict(zip(PERCENTILES, spectrum["percentiles_db"], strict=True))
    spectrum["peterson"] = {"period_s": arrays["period_s"][defined].tolist(), "low_db": low_db, "high_db": high_db}
    return spectrum


PAGE = Page(data={"spectrum": _spectrum}, links_to_catalogue=False)

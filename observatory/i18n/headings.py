"""Names from code, as people read them."""

_UNITS = {"_km_s": "km/s", "_km": "km", "_s": "s", "_deg": "°", "_hz": "Hz", "_mb": "MB", "_j": "J"}
_SPELLINGS = {
    word.lower(): word
    for word in ("RMS", "STA", "LTA", "CPU", "P", "S", "Vp", "Vs", "EDT", "TERR", "V1", "V2", "V3", "1D")
}


def words_and_unit(name: str) -> tuple[str, str]:
    """median_rms_s gives "Median RMS" and "s"."""
    suffix = next((each for each in _UNITS if name.endswith(each)), "")
    words = " ".join(
        _SPELLINGS.get(each, each) for each in name.removesuffix(suffix).replace("vp_vs", "Vp/Vs").split("_")
    )
    return (words[:1].upper() + words[1:]).replace("Q EDT", "Q_EDT").replace("q EDT", "Q_EDT"), _UNITS.get(suffix, "")

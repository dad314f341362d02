"""An English heading made from a name in the code, for keys that have no label of their own."""

_UNITS = {"_km_s": "km/s", "_km": "km", "_s": "s", "_deg": "°", "_hz": "Hz", "_mb": "MB", "_j": "J"}
_SPELLINGS = {
    word.lower(): word
    for word in ("RMS", "STA", "LTA", "CPU", "P", "S", "Vp", "Vs", "EDT", "TERR", "V1", "V2", "V3", "1D")
}


def words_and_unit(name: str) -> tuple[str, str]:
    """median_rms_s gives "Median RMS" and "s"."""
    suffix = next((ending for ending in _UNITS if name.endswith(ending)), "")
    stem = name.removesuffix(suffix).replace("vp_vs", "Vp/Vs")
    words = " ".join(_SPELLINGS.get(word, word) for word in stem.split("_"))
    return (words[:1].upper() + words[1:]).replace("Q EDT", "Q_EDT").replace("q EDT", "Q_EDT"), _UNITS.get(suffix, "")

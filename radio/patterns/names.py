"""What a pattern's name and header say about its model, frequency, tilt and polarisation.

Vendors put the model first and the rest after it, as in `EX65_2330_M45_04T`.
"""

import re

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_EXTENSION = re.compile(r"\.[a-z][a-z0-9]{0,4}$", re.IGNORECASE)
# A hyphen parts two words, unless it is the sign of a slant, as in `_-45`.
_WORD = re.compile(r"(?<![^\W_])[-+]45(?![0-9])|[0-9]+\.[0-9]+[^\W_]*|[^\W_]+")
_FREQUENCY = re.compile(r"([0-9]{3,5}(?:\.[0-9]+)?)(mhz)?")
_TILT = re.compile(r"([0-9]{1,2}(?:\.[0-9])?)(?:t|dt|et|edt|deg|dg)|(?:t|dt|et|edt)([0-9]{1,2})")
_SLANT = re.compile(r"[-+mnp]45")
_PORT = re.compile(r"port[0-9]*")
_STATED_BAND = re.compile(
    rf"({_NUMBER})(?:\s*(?:[gmk]?hz)?\s*(?:[-–~/ ]|to|\.\.+)\s*({_NUMBER}))?[\s;]*([gmk]?hz)?"
)
_THOUSANDS_GAP = re.compile(r"(?<=\b[0-9])[\s'](?=[0-9]{3}(?![0-9]))")
_MHZ_IN = {"ghz": 1e3, "mhz": 1.0, "khz": 1e-3, "hz": 1e-6}


def words_of(name: str) -> list[str]:
    """In small letters, without separators or a file's extension."""
    return _WORD.findall(_EXTENSION.sub("", name).casefold())


def model_in(name: str, band_mhz: tuple[float, float] | None) -> str:
    """The words before the first that gives the frequency, a tilt, a slant or a port, joined.

    Empty if there is no such word. Other numbers belong to the model, as in `742 215`.
    """
    words = words_of(name.rpartition("/")[2])
    for place, word in enumerate(words[1:], 1):
        number = _FREQUENCY.fullmatch(word)
        if number and band_mhz and band_mhz[0] - 1 <= float(number[1]) <= band_mhz[1] + 1:
            return "".join(words[:place])
        if any(kind.fullmatch(word) for kind in (_TILT, _SLANT, _PORT)):
            return "".join(words[:place])
    return ""


def without_slant(name: str) -> list[str]:
    """The words that the +45° and the -45° file of one antenna have in common."""
    words = words_of(name)
    if not any(map(_SLANT.fullmatch, words)):
        return words
    # Each slant has a port of its own, so the port's number differs too.
    return re.sub(r"\bport ?[0-9]+\b|[-+mnp]45\b", "", " ".join(words)).split()


def band_of(stated: str, file_name: str) -> tuple[float, float] | None:
    """The lowest and highest frequency in MHz, from the header, or else from the file's name."""
    found = _STATED_BAND.search(_THOUSANDS_GAP.sub("", stated[:100].casefold()))
    limits = [float(text.replace(",", ".")) for text in found.groups()[:2] if text] if found else []
    if found and min(limits) > 0:
        # With no unit, the size tells: a mobile antenna works between 100 MHz and 100 GHz.
        size = "ghz" if max(limits) < 100 else "mhz" if max(limits) < 1e5 else "khz"
        factor = _MHZ_IN[found[3] or ("hz" if max(limits) >= 1e8 else size)]
        return round(min(limits) * factor, 6), round(max(limits) * factor, 6)
    named = [
        float(number[1])
        for word in words_of(file_name)[1:]
        if (number := _FREQUENCY.fullmatch(word)) and (number[2] or len(number[1]) == 4)
    ]
    return (named[0], named[0]) if len(named) == 1 else None


def tilts_named(stated: str, *names: str) -> list[float]:
    """The electrical tilts in degrees that these names give, and then the header's."""
    found = (_TILT.fullmatch(word) for name in names for word in words_of(name))
    tilts = [tilt[1] or tilt[2] for tilt in found if tilt]
    return [float(text.replace(",", ".")) for text in tilts + re.findall(f"-?{_NUMBER}", stated)]

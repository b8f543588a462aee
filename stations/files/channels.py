"""What 3GPP fixes: channel numbers, channel widths and their resource blocks."""

from typing import NamedTuple

from arrangements.cells import GSM_CARRIER_MHZ


class Channel(NamedTuple):
    technology: str
    frequency_mhz: float


# TS 36.101, table 5.7.3-1, downlink. Band: first and last EARFCN, and the first one's MHz.
# fmt: off
_LTE_BANDS = {
    1: (0, 599, 2110), 2: (600, 1199, 1930), 3: (1200, 1949, 1805), 4: (1950, 2399, 2110),
    5: (2400, 2649, 869), 6: (2650, 2749, 875), 7: (2750, 3449, 2620), 8: (3450, 3799, 925),
    9: (3800, 4149, 1844.9), 10: (4150, 4749, 2110), 11: (4750, 4949, 1475.9),
    12: (5010, 5179, 729), 13: (5180, 5279, 746), 14: (5280, 5379, 758), 17: (5730, 5849, 734),
    18: (5850, 5999, 860), 19: (6000, 6149, 875), 20: (6150, 6449, 791), 21: (6450, 6599, 1495.9),
    22: (6600, 7399, 3510), 23: (7500, 7699, 2180), 24: (7700, 8039, 1525), 25: (8040, 8689, 1930),
    26: (8690, 9039, 859), 27: (9040, 9209, 852), 28: (9210, 9659, 758), 29: (9660, 9769, 717),
    30: (9770, 9869, 2350), 31: (9870, 9919, 462.5), 32: (9920, 10359, 1452),
    33: (36000, 36199, 1900), 34: (36200, 36349, 2010), 35: (36350, 36949, 1850),
    36: (36950, 37549, 1930), 37: (37550, 37749, 1910), 38: (37750, 38249, 2570),
    39: (38250, 38649, 1880), 40: (38650, 39649, 2300), 41: (39650, 41589, 2496),
    42: (41590, 43589, 3400), 43: (43590, 45589, 3600), 44: (45590, 46589, 703),
    45: (46590, 46789, 1447), 46: (46790, 54539, 5150), 47: (54540, 55239, 5855),
    48: (55240, 56739, 3550), 49: (56740, 58239, 3550), 50: (58240, 59089, 1432),
    51: (59090, 59139, 1427), 52: (59140, 60139, 3300), 53: (60140, 60254, 2483.5),
    54: (60255, 60304, 1670), 65: (65536, 66435, 2110), 66: (66436, 67335, 2110),
    67: (67336, 67535, 738), 68: (67536, 67835, 753), 69: (67836, 68335, 2570),
    70: (68336, 68585, 1995), 71: (68586, 68935, 617), 72: (68936, 68985, 461),
    73: (68986, 69035, 460), 74: (69036, 69465, 1475), 75: (69466, 70315, 1432),
    76: (70316, 70365, 1427), 85: (70366, 70545, 728), 87: (70546, 70595, 420),
    88: (70596, 70645, 422), 103: (70646, 70655, 757), 106: (70656, 70705, 935),
    107: (70706, 71105, 612), 108: (71106, 73385, 470), 111: (73386, 73485, 1820),
    112: (73486, 74865, 470), 113: (74866, 75785, 606),
}
# Each raster: first and last number, the first one's MHz, and the step in MHz.
_RASTERS: dict[str, list[tuple[int, int, float, float]]] = {
    "LTE": [(*band, 0.1) for band in _LTE_BANDS.values()],
    # TS 38.104, table 5.4.2.1-1, from 400 MHz: lower numbers are EARFCNs.
    "NR": [(80_000, 599_999, 400, 0.005), (600_000, 2_016_666, 3000, 0.015),
           (2_016_667, 3_279_165, 24250.08, 0.06)],
    # TS 25.101, table 5.2, the general downlink channels, each band with its offset in MHz.
    "UMTS": [(first, last, offset + first / 5, 0.2) for first, last, offset in (
        (10562, 10838, 0), (9662, 9938, 0), (1162, 1513, 1575), (1537, 1738, 1805), (4357, 4458, 0),
        (2237, 2563, 2175), (2937, 3088, 340), (9237, 9387, 0), (3112, 3388, 1490),
        (3712, 3787, 736), (3842, 3903, -37), (4017, 4043, -55), (4117, 4143, -63), (712, 763, 735),
        (4512, 4638, -109), (862, 912, 1326), (4662, 5038, 2580), (5112, 5413, 910),
        (5762, 5913, -291), (6617, 6813, 131),
    )],
    # TS 45.005, section 2. From 512 on it is DCS 1800, as in Europe.
    "GSM": [(0, 124, 935, 0.2), (128, 251, 869.2, 0.2), (259, 293, 460.6, 0.2),
            (306, 340, 489, 0.2), (512, 885, 1805.2, 0.2), (940, 1023, 918.2, 0.2)],
}
_NR_ONLY_BANDS_MHZ = {77: (3300, 4200), 78: (3300, 3800), 79: (4400, 5000), 258: (24250, 27500)}

# Width in MHz: resource blocks. TS 36.101, table 5.6-1; TS 38.104, table 5.3.2-1, by spacing.
_LTE_BLOCKS = {1.4: 6, 3: 15, 5: 25, 10: 50, 15: 75, 20: 100}
_NR_BLOCKS: dict[float, dict[float, int]] = {
    15: {3: 15, 5: 25, 10: 52, 15: 79, 20: 106, 25: 133, 30: 160, 35: 188, 40: 216, 45: 242,
         50: 270},
    30: {5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 35: 92, 40: 106, 45: 119, 50: 133, 60: 162,
         70: 189, 80: 217, 90: 245, 100: 273},
    60: {10: 11, 15: 18, 20: 24, 25: 31, 30: 38, 35: 44, 40: 51, 45: 58, 50: 65, 60: 79, 70: 93,
         80: 107, 90: 121, 100: 135},
}
# fmt: on
WIDTHS_MHZ = {"LTE": {*_LTE_BLOCKS}, "NR": {*_NR_BLOCKS[15], *_NR_BLOCKS[30], 200, 400}}
FIXED_WIDTHS_MHZ = {"GSM": GSM_CARRIER_MHZ, "UMTS": 5.0}  # the spacing of their carriers
SUBCARRIERS_IN_A_BLOCK = 12
LTE_SPACING_KHZ, USUAL_NR_SPACING_KHZ = 15, 30


def channel_of(number: int, technology: str = "") -> Channel | None:
    """With no technology the number tells it. GSM's numbers cannot be told from LTE's."""
    for name in [technology] if technology else _RASTERS:
        for first, last, first_mhz, step_mhz in _RASTERS.get(name, ()):
            if first <= number <= last:
                return Channel(name, round(first_mhz + step_mhz * (number - first), 9))
    return None


def is_downlink_of(technology: str, frequency_mhz: float) -> bool:
    return any(
        first_mhz <= frequency_mhz <= round(first_mhz + step_mhz * (last - first), 9)
        for first, last, first_mhz, step_mhz in _RASTERS[technology]
    )


def usual_nr_spacing_khz(frequency_mhz: float | None) -> float:
    """15 kHz in the FDD bands, which lie below 2200 MHz but for band n7; else 30 kHz."""
    is_fdd = frequency_mhz and (frequency_mhz < 2200 or 2620 <= frequency_mhz <= 2690)
    return LTE_SPACING_KHZ if is_fdd else USUAL_NR_SPACING_KHZ


def band_edges_mhz(band: int) -> tuple[float, float] | None:
    """The downlink of an LTE band, or of the NR band that has the same number."""
    if band not in _LTE_BANDS:
        return _NR_ONLY_BANDS_MHZ.get(band)
    first, last, low_mhz = _LTE_BANDS[band]
    return low_mhz, round(low_mhz + 0.1 * (last + 1 - first), 9)


def widths_with(blocks: float, technology: str, scs_khz: float | None = None) -> set[float]:
    """The channel widths, in MHz, that have so many resource blocks."""
    if technology == "LTE":
        tables = [_LTE_BLOCKS]
    else:
        tables = [_NR_BLOCKS.get(scs_khz, {})] if scs_khz else [_NR_BLOCKS[15], _NR_BLOCKS[30]]
    return {float(mhz) for table in tables for mhz, count in table.items() if count == blocks}


def blocks_in(width_mhz: float, technology: str, scs_khz: float) -> int:
    """Of a width that is not standard, as many as fit: that gives the higher power."""
    table = _LTE_BLOCKS if technology == "LTE" else _NR_BLOCKS.get(scs_khz, {})
    fitting = int(width_mhz * 1000 / (SUBCARRIERS_IN_A_BLOCK * scs_khz))
    return table.get(width_mhz, max(fitting, 1))

"""What a cell radiates: each signal's power and antenna, and what had to be assumed for them."""

from dataclasses import dataclass, replace

from arrangements.arrangement import Arrangement, DoubtLimits, Signal
from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.peak_antenna import STEERING_DEG, SteeredPeak
from radio.aas import REFERENCE_ARRAY, Panel, peak_gain_dbi
from radio.antennas import Antenna, Measured, Sector, WorstAzimuth
from radio.patterns import Pattern, PatternError, PatternLibrary

_DEFAULT_H_BEAMWIDTH_DEG = 65.0
_DEFAULT_V_BEAMWIDTH_DEG = 7.0
_NARROWEST_BEAM_DEG = 0.5
_LOWEST_AAS_MHZ = (
    1000  # our choice: below this, an array that steers beams is too large to be usual
)


@dataclass(frozen=True)
class Emission:
    signal: Signal
    aas: bool
    eirp_dbm: float
    antenna: Antenna
    antenna_name: str
    assumptions: tuple[str, ...]
    at_peak: bool = False  # an AAS, for the rows that have no level for its median


def ways(cell: CellData, arrangement: Arrangement | None = None) -> tuple[bool, ...]:
    """Whether to take the cell as AAS: both ways for an NR cell that does not say."""
    if cell.aas is not None:
        return (cell.aas,)
    both = cell.technology == "NR" and (arrangement is None or could_be_aas(cell, arrangement))
    return (False, True) if both else (False,)


def could_be_aas(cell: CellData, arrangement: Arrangement) -> bool:
    """For a cell that does not say: LTE or NR, where the text or the frequency allows for AAS."""
    return cell.technology in ("LTE", "NR") and (
        cell.frequency_mhz >= _LOWEST_AAS_MHZ
        or any(row.aas is not None for row in arrangement.levels)
    )


def pattern_of(cell: CellData, context: Context) -> Pattern | None:
    """The data channel's pattern. Raises `CheckError` for an unusable SSB pattern too."""
    return patterns_of(cell, context)[0]


def patterns_of(cell: CellData, context: Context) -> tuple[Pattern | None, Pattern | None]:
    """The data channel's and the SSB's, as the library chooses them for this cell."""
    return _chosen(cell.pattern, cell, context), _chosen(cell.ssb_pattern, cell, context)


def patterns_in_use(cell: CellData, context: Context, *, aas: bool) -> list[Pattern]:
    data, ssb = patterns_of(cell, context)
    ssb_tested = aas and cell.ssb_eirp_dbm is not None
    return [pattern for pattern in (data, ssb if ssb_tested else None) if pattern]


def emissions_of(
    cell: CellData, context: Context, *, aas: bool, retilted: bool = False
) -> list[Emission]:
    """With `retilted`, a pattern file of another tilt is moved to the cell's electrical tilt."""
    pattern, ssb_pattern = patterns_of(cell, context)
    if pattern is not None:
        data = [
            _measured(cell, context, "data", cell.eirp_dbm, pattern, aas=aas, retilted=retilted)
        ]
    elif aas:
        data = [_panel(cell, context.arrangement_for(cell))]
    else:
        data = [_sector(cell, "data", cell.eirp_dbm, aas=False)]
    if not aas:
        return data
    rows = [row for row in context.arrangement_for(cell).levels if row.is_for(cell.technology)]
    if any(row.aas is None for row in rows):
        peak = _at_peak(cell, data[0] if pattern else None)
        data = [*data, peak] if any(row.aas is not None for row in rows) else [peak]
    if (ssb_dbm := cell.ssb_eirp_dbm) is None:
        return data
    if ssb_pattern is None:
        return [*data, _sector(cell, "ssb", ssb_dbm, aas=True)]
    return [
        *data,
        _measured(cell, context, "ssb", ssb_dbm, ssb_pattern, aas=True, retilted=retilted),
    ]


def retilt_deg(cell: CellData, pattern: Pattern, limits: DoubtLimits) -> float:
    """How far the pattern's beam must move down to the cell's tilt; 0 if the two agree.

    A tilt of 0 is what a planning tool states when the tilt is in the file.
    """
    if not cell.electrical_tilt_deg:
        return 0
    off_deg = round(cell.electrical_tilt_deg - pattern.beam_tilt_deg, 6)
    return off_deg if abs(off_deg) > limits.pattern_tilt_deg else 0


def array_of(cell: CellData, limits: DoubtLimits) -> tuple[int, int]:
    """The panel's rows and columns. What is not stated is that of the reference panel.

    For a low gain its rows, and then its columns, are halved until the peak fits that gain.
    """
    rows, columns = cell.aas_rows or REFERENCE_ARRAY[0], cell.aas_columns or REFERENCE_ARRAY[1]
    if cell.gain_dbi is not None and cell.gain_dbi < limits.small_panel_dbi:
        while peak_gain_dbi(rows, columns) > cell.gain_dbi + limits.panel_over_gain_db:
            if rows > 1 and not cell.aas_rows:
                rows //= 2
            elif columns > 1 and not cell.aas_columns:
                columns //= 2
            else:
                break
    return rows, columns


def _chosen(name: str, cell: CellData, context: Context) -> Pattern | None:
    if not name:
        return None
    try:
        return (context.patterns or PatternLibrary()).choose(
            name, frequency_mhz=cell.frequency_mhz, electrical_tilt_deg=cell.electrical_tilt_deg
        )
    except PatternError as error:
        raise CheckError(cell.cell, str(error)) from error


def _measured(
    cell: CellData,
    context: Context,
    signal: Signal,
    eirp_dbm: float,
    pattern: Pattern,
    *,
    aas: bool,
    retilted: bool,
) -> Emission:
    moved_deg = retilt_deg(cell, pattern, context.arrangement_for(cell).doubts) if retilted else 0
    antenna = Measured(
        azimuth_deg=cell.azimuth_deg,
        mechanical_tilt_deg=cell.mechanical_tilt_deg or 0,
        pattern=pattern,
        retilt_deg=moved_deg,
    )
    name = f"pattern {pattern.file_name}"
    tilt = "Its electrical tilt is not applied again."
    if moved_deg:
        name += f", moved to {cell.electrical_tilt_deg:g}°"
        tilt = "Its main beam is moved to the cell's electrical tilt."
    assumed = [
        f"Our choice: the two cuts of the pattern {pattern.file_name} are joined so that the back "
        f"lobe counts once, to 40 dB at most. {tilt}"
    ]
    stated = cell.ssb_pattern if signal == "ssb" else cell.pattern
    if context.patterns and context.patterns.is_model(stated):
        assumed.append(
            f"For the antenna {stated}, the cell's frequency and tilt chose {pattern.file_name}."
        )
    if aas and signal == "data":
        assumed.append("The pattern is taken as the data channel as radiated, median or envelope.")
    return Emission(signal, aas, eirp_dbm, _mounted(antenna), name, (*assumed, *_mounting(cell)))


def _panel(cell: CellData, arrangement: Arrangement) -> Emission:
    radius_km = cell.radius_km or arrangement.prediction.aas_radius_km
    antenna = Panel(
        azimuth_deg=cell.azimuth_deg,
        mechanical_tilt_deg=cell.mechanical_tilt_deg or 0,
        height_m=cell.height_m,
        radius_km=radius_km,
        array=array_of(cell, arrangement.doubts),
    )
    panel = "reference panel"
    if antenna.array != REFERENCE_ARRAY:
        panel += " as an array of {} × {}".format(*antenna.array)
    assumed = (
        f"Our assumption: the median field{arrangement.cite('median')} is that of the ITU-R "
        f"M.2101 {panel}, with users spread evenly over ±60° out to {radius_km:g} km."
    )
    name = f"median of the {panel}"
    return Emission(
        "data", True, cell.eirp_dbm, _mounted(antenna), name, (assumed, *_mounting(cell))
    )


def _at_peak(cell: CellData, measured: Emission | None) -> Emission:
    """An AAS where the text gives no level for a median. Its own pattern counts, if it has one."""
    reason = "The text has no level for an AAS's median field"
    if measured:
        assumed = f"{reason}, so the pattern must be the envelope of all its beams."
        return replace(
            measured, aas=False, at_peak=True, assumptions=(*measured.assumptions, assumed)
        )
    steering_deg = max(STEERING_DEG, (cell.h_beamwidth_deg or 0) / 2)
    # A steered beam undoes any tilt.
    antenna = SteeredPeak(
        azimuth_deg=cell.azimuth_deg, mechanical_tilt_deg=0, steering_deg=steering_deg
    )
    where = "every point"
    if cell.azimuth_deg is not None:
        where += f" within ±{steering_deg:g}° of its azimuth (our choice)"
    assumed = f"{reason}, so its peak gain counts, whatever its tilt, towards {where}."
    return Emission("data", False, cell.eirp_dbm, antenna, "AAS at its peak", (assumed,), True)


def _sector(cell: CellData, signal: Signal, eirp_dbm: float, *, aas: bool) -> Emission:
    whose = "The SSB's antenna" if signal == "ssb" else "With no pattern file, the antenna"
    assumed = [f"{whose} is taken as the ITU-R F.1336-5 sector with peak side lobes."]
    across_deg, up_deg = cell.h_beamwidth_deg, cell.v_beamwidth_deg
    if across_deg is None:
        across_deg = _DEFAULT_H_BEAMWIDTH_DEG
        assumed.append(f"No horizontal beamwidth is stated: {across_deg:g}° is assumed.")
    if up_deg is None and signal == "ssb":
        # An AAS's gain is that of a narrow traffic beam, and says nothing of its SSB.
        up_deg = _DEFAULT_V_BEAMWIDTH_DEG
        assumed.append(f"No vertical beamwidth is stated for the SSB: {up_deg:g}° is assumed.")
    elif up_deg is None and cell.gain_dbi is None:
        up_deg = _DEFAULT_V_BEAMWIDTH_DEG
        assumed.append(f"No vertical beamwidth or gain is stated: {up_deg:g}° is assumed.")
    elif up_deg is None:
        up_deg = 31000 * 10 ** (-(cell.gain_dbi or 0) / 10) / across_deg
        up_deg = min(max(up_deg, _NARROWEST_BEAM_DEG), 180)
        assumed.append(f"No vertical beamwidth is stated: {up_deg:.1f}° follows from the gain.")
    if cell.electrical_tilt_deg is None:
        assumed.append("No electrical tilt is stated: 0° is assumed.")
    antenna = Sector(
        azimuth_deg=cell.azimuth_deg,
        mechanical_tilt_deg=cell.mechanical_tilt_deg or 0,
        h_beamwidth_deg=across_deg,
        v_beamwidth_deg=up_deg,
        electrical_tilt_deg=cell.electrical_tilt_deg or 0,
    )
    return Emission(
        signal, aas, eirp_dbm, _mounted(antenna), "F.1336 sector", (*assumed, *_mounting(cell))
    )


def _mounted(antenna: Antenna) -> Antenna:
    """With no azimuth, straight ahead is the worst direction only for an upright, fixed beam."""
    if antenna.azimuth_deg is None and (antenna.mechanical_tilt_deg or isinstance(antenna, Panel)):
        return WorstAzimuth(antenna=replace(antenna, azimuth_deg=0))
    return antenna


def _mounting(cell: CellData) -> list[str]:
    assumed = []
    if cell.azimuth_deg is None:
        assumed.append("No azimuth is stated: the cell is taken as omnidirectional.")
    if cell.mechanical_tilt_deg is None:
        assumed.append("No mechanical tilt is stated: 0° is assumed.")
    return assumed

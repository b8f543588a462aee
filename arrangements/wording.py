"""A result in plain words: its sentence, and the choices that it rests on."""

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.regime import RegimeStanding
from arrangements.results import TestResult, Verdict


def sentence(
    arrangement: Arrangement,
    worst: TestResult,
    *,
    marginal: bool,
    without: Verdict | None,
    towards: str = "",
) -> str:
    what = worst.title if worst.signal == "ssb" else worst.title[0].lower() + worst.title[1:]
    field_dbuvm, limit_dbuvm, margin_db = worst.rounded(1)
    figures = f"is {field_dbuvm:.1f} dBµV/m, {abs(margin_db):.1f} dB"
    level = f"the level of {limit_dbuvm:.1f} dBµV/m ({worst.clause})"
    whom = f" towards {towards}" if towards else ""
    if worst.passed and marginal:  # not called free, since nobody has accepted it yet
        text = f"The result{whom} is marginal: the {what} {figures} under {level}."
        text += " A doubt about the cell's values could overturn it."
    elif worst.passed:
        text = f"Free to use without coordination{whom}: the {what} {figures} under {level}."
    else:
        clause = arrangement.cite("coordination")
        text = f"Needs coordination{clause}{whom}: the {what} {figures} over {level}."
    if without is not None:
        outcome = "be free" if without == "free" else "need coordination"
        text += f" An operator arrangement applies; without it the cell would {outcome}."
    return text


def assumptions(
    cell: CellData, standing: RegimeStanding, tests: list[TestResult], *, terrain: bool
) -> list[str]:
    """All but those about the antenna."""
    arrangement = standing.arrangement
    assumed = []
    if standing.regime == "synchronised":
        other = arrangement.other_party(standing.country).country
        assumed.append(
            f"Our choice: with no record to the contrary, the networks in {other} on this block "
            f"are taken as synchronised{arrangement.cite('synchronisation')}."
        )
    if cell.aligned is False and standing.levels_depend_on(cell, "aligned"):
        assumed.append(
            "As the cell states, no network on the other side has its centre frequency. "
            "This was not checked."
        )
    if any(test.signal == "ssb" for test in tests):
        assumed.append(
            "Our choice: the SSB is tested too, against a level that the size of the block does "
            "not change, and either test can fail the cell."
        )
        if not cell.ssb_beams:
            assumed.append(
                "The SSB's beam type is not stated: single-beam, the stricter, is assumed."
            )
    if _rests_on_assumed_height(cell, tests):
        assumed.append("No effective height is stated: the height above ground stands in for it.")
    assumed.append(
        "Effective height, ground heights and clearance angles come from the terrain model, "
        "where it covers the path."
        if terrain
        else "No terrain model is used, so there is no clearance-angle or scatter term."
    )
    return assumed + _geography(arrangement)


def _rests_on_assumed_height(cell: CellData, tests: list[TestResult]) -> bool:
    return cell.effective_height_m is None and not all(test.terrain_used for test in tests)


def _geography(arrangement: Arrangement) -> list[str]:
    settings, files = arrangement.prediction, arrangement.geo_files
    land = settings.land_receiver.replace("_", " ")
    receiver = f"every receiver counts as {land}"
    if files.sea is not None:
        receiver = f"a receiver on the sea ({settings.sea_type}) counts as sea, any other as {land}"
    assumed = [f"Our choice: {receiver}; there is no clutter at the transmitter."]
    if files.border_sea is not None:
        verb = "includes" if arrangement.lines.include_sea else "leaves out"
        clause = arrangement.cite("border")
        assumed.append(f"Our choice: the border{clause} {verb} the sea boundary.")
    return assumed

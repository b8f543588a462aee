"""A decision letter as a PDF and as a workbook. Both state only the letter's stored facts."""

from typing import Any

from django.utils import timezone

from applications.facts import SECTIONS, VALUES, Row
from applications.models import DecisionLetter
from applications.wording import Wording
from arrangements.cells import block_of
from office.pdf import render_pdf
from stations.files.writer import add_sheet, book_bytes

_MOST_ROWS_A_SECTION = 300  # in the PDF. The workbook has every cell.


def wording_of(letter: DecisionLetter) -> Wording:
    return Wording(letter.language, letter.facts["neighbour"])


def particulars(letter: DecisionLetter) -> dict[str, str]:
    """What the phrases of the letter and of its mail are filled in with."""
    words, facts = wording_of(letter), letter.facts
    return {
        "reference": letter.reference,
        "operator": letter.operator,
        "office": words.office(facts["office"]),
        "file": facts["file"],
        "uploaded": words.day(facts["uploaded_on"]),
        "dated": words.day(timezone.localdate(letter.written_at).isoformat()),
    }


def letter_pdf(letter: DecisionLetter) -> bytes:
    words, rows = wording_of(letter), letter.facts["rows"]
    sections = [
        _section(words, name, own)
        for name in SECTIONS
        if (own := [row for row in rows if row["section"] == name])
    ]
    context = {
        "letter": letter,
        "text": words.group("letter", **particulars(letter)),
        "particulars": particulars(letter),
        "heading": words.group("heading"),
        "outlook": _outlook(words, [row for row in rows if row["section"] == "waiting"]),
        "sections": sections,
        "has_remedies": any(row.get("fixes") for row in rows),
    }
    return render_pdf("applications/letter_pdf.html", context)


def _outlook(words: Wording, waiting: list[Row]) -> str:
    days = [row["day"] for row in waiting if row["phrase"] == "waiting"]
    if not waiting:
        return words.say("outlook", "settled")
    if len(days) < len(waiting):
        return words.say("outlook", "undated")
    return words.say("outlook", "dated", day=words.day(max(days)))


def _section(words: Wording, name: str, rows: list[Row]) -> dict[str, Any]:
    shown = [
        {
            "cell": row["cell"],
            "site": row["site"],
            "technology": row["technology"],
            "block": "–".join(
                map(words.number, block_of(row["frequency_mhz"], row["bandwidth_mhz"]))
            ),
            "figures": [words.number(row[key]) for key in ("eirp_dbm", "height_m", "azimuth_deg")],
            "details": [] if row["phrase"] == "free" else words.details(row),
            "remedies": words.remedies(row),
        }
        for row in rows[:_MOST_ROWS_A_SECTION]
    ]
    is_cut = len(rows) > len(shown)
    return {
        "title": words.say("section", name),
        "meaning": words.say("meaning", name),
        "count": len(rows),
        "rows": shown,
        "rest": words.say("outlook", "rest", count=len(shown)) if is_cut else "",
    }


def letter_xlsx(letter: DecisionLetter) -> bytes:
    from openpyxl import Workbook

    words = wording_of(letter)
    columns = ("cell", "site", "decision", "details", "remedies", *VALUES)
    rows = (
        (
            *(row["cell"], row["site"], words.say("section", row["section"])),
            *(" ".join(words.details(row)), " ".join(words.remedies(row))),
            *(row[key] for key in VALUES),
        )
        for row in letter.facts["rows"]
    )
    book = Workbook(write_only=True)
    header = [words.say("heading", key) for key in columns]
    widths = [20, 24, 26, 70, 60, *(len(heading) + 3 for heading in header[5:])]
    add_sheet(book, letter.reference, header, rows, widths)
    return book_bytes(book)

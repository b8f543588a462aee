"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from stations.files import limits
from stations.files.encodings import find_encoding, marked_encoding
from stations.files.problems import FileError, refusal
from stations.files.sheets import ROWS_BEFORE_HEADINGS, Row, Score, Sheet
from stations.files.words import Value, tidy
from stations.files.writer import FORMULA_START, plain_text

_DELIMITERS = ",;\t|"
_LONGEST_LINE = 100_000
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
# An HCM record has fixed widths and no delimiter, with a position such as 025E584857N4424.
_HCM_RECORD = re.compile(r"[^,;\t|\n]{20}\d{3}[EW]\d{6}[NS]\d{4}[^,;\t|\n]{10}")
_NO_CONTENT = ',;\t|" \r\n\x1a\x00'


def read_text(content: bytes, encoding: str, score: Score) -> Sheet:
    binary = b"\0\0" in content[:1000].rstrip(b"\0") and not marked_encoding(content)
    if binary or content.startswith(b"%PDF"):
        raise refusal("this is not a CSV file, a workbook or an ITU notice")
    if _HCM_RECORD.search(content[:2000].decode("latin-1")):
        raise refusal(
            "this is a file of HCM records (Annex 2A of the HCM Agreement), which is not read. "
            "Ask for the stations as a table or as ITU notices"
        )
    encoding, warnings = find_encoding(content, encoding)
    # A pass that keeps nothing, so that a file past a limit costs little.
    last_line = _hold_limits(_lines(content, encoding))
    start = list(islice(_lines(content, encoding), 10 * ROWS_BEFORE_HEADINGS))
    if start and re.match(r"\s*<(\?xml|!doctype|html|table)", start[0], re.IGNORECASE):
        raise refusal("this is a web page or XML, not a workbook. Save it as XLSX or CSV")
    stated = _SEP_LINE.fullmatch(start[0]) if start else None
    delimiter = stated[1] if stated and stated[1] != '"' else _best_delimiter(start, score)
    rows = _all_rows(_lines(content, encoding), delimiter, skip=bool(stated))
    ends_mid_line = not last_line.endswith(("\n", "\r"))
    return Sheet(rows, warnings=warnings, delimiter=delimiter, ends_mid_line=ends_mid_line)


def unfolded(sheet: Sheet, score: Score) -> Sheet:
    """A spreadsheet that expects another delimiter puts each line of a CSV into one cell."""
    if any(values[1:].count("") < len(values) - 1 for _, values in sheet.rows):
        return sheet
    lines = [""] * (sheet.rows[-1][0] if sheet.rows else 0)
    for number, values in sheet.rows:
        lines[number - 1] = plain_text(values[0])
    delimiter = _best_delimiter(lines[: 10 * ROWS_BEFORE_HEADINGS], score)
    return replace(sheet, rows=_all_rows(lines, delimiter), delimiter=delimiter)


def _all_rows(lines: Iterable[str], delimiter: str, skip: bool = False) -> list[Row]:
    rows, width = [], 0
    for row in _rows(lines, delimiter, skip):
        rows.append(row)
        width = max(width, len(row[1]))
        limits.hold_area(len(rows), width)
    return rows


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    while line := text.readline(_LONGEST_LINE):
        yield line.lstrip("\ufeff").rstrip("\x1a\x00")


def _hold_limits(lines: Iterable[str]) -> str:
    filled, last = 0, ""
    for number, line in enumerate(lines, 1):
        if len(line) >= _LONGEST_LINE - 1:
            raise refusal(f"the row is longer than {_LONGEST_LINE:,} characters", number)
        if line.strip(_NO_CONTENT):
            last = line
            filled += not _SEP_LINE.match(line)
            limits.hold_rows(filled)
            if _BINARY.search(line):
                raise refusal("this is not text: the file is damaged or of another kind", number)
        elif number > limits.MAX_SHEET_ROWS:
            limits.hold_rows(number)
    return last


def _best_delimiter(lines: list[str], score: Score) -> str:
    def fit(delimiter: str) -> tuple[int, int]:
        rows: list[Row] = []
        with suppress(FileError):
            rows.extend(islice(_rows(lines, delimiter), ROWS_BEFORE_HEADINGS))
        widths = sorted(len(values) for _, values in rows) or [0]
        return score(rows), widths[len(widths) // 2]

    return max(_DELIMITERS, key=fit)


def _rows(lines: Iterable[str], delimiter: str, skip: bool = False) -> Iterator[Row]:
    # Spaces after a closing quote are harmless; anything else there means a lost quote.
    padding = re.compile(f'" +(?={re.escape(delimiter)}|[\r\n]|$)')
    tidied = (
        padding.sub('"', line) if '" ' in line else line for line in islice(lines, skip, None)
    )
    reader = csv.reader(tidied, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    number = 1 + skip
    known: dict[str, Value] = {}  # most values repeat, and are then tidied and stored once
    try:
        for texts in reader:
            values = [known[t] if t in known else known.setdefault(t, _value(t)) for t in texts]
            if any(values):
                yield number, values
            number = reader.line_num + 1 + skip
    except csv.Error:
        raise refusal('a quotation mark (") is out of place or never closed', number) from None


def _value(text: str) -> str:
    """Without the two guards that keep a spreadsheet from taking text for a formula or number."""
    text = tidy(text)
    if text.startswith("'") and FORMULA_START.match(text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text

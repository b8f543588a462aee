"""The limits on a file's size. Each is checked before the work that it protects is begun."""

import re
from pathlib import Path

from stations.files.problems import FileError, Problem, refusal

MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 200_000
MAX_SHEET_ROWS = 1_048_576  # empty ones too: what a spreadsheet can hold
MAX_COLUMNS = 1_000
# A sheet is held as a full rectangle, so one stray value far away would cost gigabytes.
MAX_SHEET_AREA = 12_000_000
# Of notices: over what a real file of the largest size has, and under what would fill the memory.
MAX_NOTICE_LINES = 4_000_000
MAX_NOTICE_SECTIONS = 700_000

TOO_LARGE = f"the file is larger than the limit of {MAX_BYTES // 2**20} MB. Split it"


def read_limited(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            if path.stat().st_size <= MAX_BYTES:
                return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError([Problem(error.strerror or str(error))], name=path.name) from error
    raise FileError([Problem(TOO_LARGE)], name=path.name)


def hold_size(content: bytes) -> None:
    if len(content) > MAX_BYTES:
        raise refusal(TOO_LARGE)


def hold_rows(filled_rows: int) -> None:
    if filled_rows > MAX_ROWS + 1:  # the headings take one
        raise refusal(f"the file has more rows than the limit of {MAX_ROWS:,}. Split it")


def hold_notices(content: bytes) -> None:
    hold_size(content)
    hold_rows(1 + sum(1 for _ in re.finditer(rb"(?i)< *ANTENNA *>", content.replace(b"\0", b""))))
    lines = max(content.count(b"\n"), content.count(b"\r"))
    if lines > MAX_NOTICE_LINES or content.count(b"<") > 2 * MAX_NOTICE_SECTIONS:
        raise refusal(
            f"the file has more than the limit of {MAX_NOTICE_LINES:,} lines or "
            f"{MAX_NOTICE_SECTIONS:,} sections. Split it"
        )


def hold_area(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise refusal(f"the file has more columns than the limit of {MAX_COLUMNS:,}")
    if rows * columns > MAX_SHEET_AREA:
        raise refusal(
            f"the sheet spans {rows:,} rows by {columns:,} columns, more than the limit of "
            f"{MAX_SHEET_AREA:,} values. Delete what lies outside the table"
        )

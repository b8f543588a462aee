"""A look at a zipped workbook's XML before it is loaded.

The library that loads it would build any size of sheet in memory, and gives an empty value both
for a formula that was never calculated and for an error such as #REF!.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from stations.files import limits
from stations.files.problems import refusal
from stations.files.sheets import ERROR_VALUE, NO_RESULT, Place, Unreadable
from stations.files.words import tidy

_CHUNK_BYTES = 2**21
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED = re.compile(rb"""<c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_FAULTY = re.compile(
    rb"""<c\b([^>]*\bt=["']e["'][^>]*)>|<c\b([^>]*)>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*"""
    rb"(<v\s*/>|<v></v>)?\s*</c>"
)
_HIDDEN = re.compile(rb"""<row\s[^>]*\bhidden=["'](?:1|true)["'][^>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)""")


@dataclass(slots=True)
class Scan:
    missed: dict[Place, str] = field(default_factory=dict)  # what the library takes for empty
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)  # from 1


def hold_unpacked_size(archive: ZipFile) -> None:
    """Sizes in the directory can be wrong, so every part is also unpacked, and dropped."""
    if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        limit_mb = limits.MAX_UNPACKED_BYTES // 2**20
        raise refusal(f"the workbook unpacks to more than the limit of {limit_mb} MB. Split it")
    if archive.testzip():
        raise refusal("the workbook is damaged")


def scan_xlsx(archive: ZipFile, sheet: str) -> Scan:
    part = _xlsx_part(archive, sheet)
    surely_filled = 0
    for chunk in _whole_rows(archive, part):  # the quick refusal
        surely_filled += chunk.count(b"</c></row>")
        limits.hold_rows(surely_filled)
    scan = Scan()
    filled = height = width = 0
    for chunk in _whole_rows(archive, part):
        if places := _FILLED.findall(chunk):
            letters, rows = map(set, zip(*places, strict=True))
            filled += len(rows)
            height = max(height, *map(int, rows))
            width = max(width, *map(_column_number, letters))
        else:  # cells may also follow each other with no reference
            height += chunk.count(b"</c></row>")
            width = max(width, *(row.count(b"</c>") for row in chunk.split(b"</row>")))
        limits.hold_rows(filled)
        limits.hold_area(height, width)
        if b"<f" in chunk or b'"e"' in chunk or b"'e'" in chunk:
            scan.missed.update(_xlsx_faults(chunk))
        if b'hidden="1"' in chunk or b'hidden="t' in chunk or b"hidden='" in chunk:
            numbers = map(_ROW_NUMBER.search, _HIDDEN.findall(chunk))
            scan.hidden_rows.update(int(number[1]) for number in numbers if number)
    return scan


def _xlsx_part(archive: ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(item for item in book.iterfind(".//{*}sheet") if item.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _whole_rows(archive: ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as file:
        rest = file.read(_CHUNK_BYTES)
        prefixed = re.search(rb"<\w+:worksheet", rest)
        while rest:
            more = file.read(_CHUNK_BYTES)
            end = rest.rfind(b"row>") + 4 if more and b"row>" in rest else len(rest)
            chunk, rest = rest[:end], rest[end:] + more
            yield _PREFIX.sub(rb"\1", chunk) if prefixed else chunk


def _xlsx_faults(chunk: bytes) -> Iterator[tuple[Place, str]]:
    for error, formula, empty_result in _FAULTY.findall(chunk):
        if empty_result and re.search(rb"""\bt=["']str""", formula):
            continue  # calculated, and the result is the empty text
        cause = ERROR_VALUE if error else NO_RESULT
        if not (place := _REFERENCE.search(error or formula)):
            raise refusal(cause)
        yield (int(place[2]) - 1, _column_number(place[1]) - 1), Unreadable(cause)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


class _OdsScanner:
    def __init__(self) -> None:
        self.scans: dict[str, Scan] = {}
        self._start_sheet("")

    def _start_sheet(self, name: str) -> None:
        self._scan = self.scans[name] = Scan()
        self._row = self._rows = self._column = self._columns = self._filled = self._width = 0
        self._counted = self._untyped = self._in_comment = False
        self._hidden = self._no_result = False
        self._text = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _ODS_CELLS:
            self._start_cell(attributes)
        elif tag == "table:table-row":
            self._row += self._rows
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._column, self._counted = 0, False
            self._hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "text:p" and not self._in_comment:
            self._no_result = False  # a formula's result may be the empty text
        elif tag == "table:table":
            self._start_sheet(attributes.get("table:name", ""))
        elif tag == "office:annotation":
            self._in_comment = True

    def text(self, text: str) -> None:
        if self._untyped and not self._in_comment:
            self._text += text

    def end(self, tag: str) -> None:
        if tag in _ODS_CELLS:
            if self._text.strip():  # some writers give a text no type
                self._miss(tidy(self._text))
            elif self._no_result:
                self._miss(Unreadable(NO_RESULT))
            self._column += self._columns
            self._untyped, self._text = False, ""
        elif tag == "office:annotation":
            self._in_comment = False

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._columns = int(attributes.get("table:number-columns-repeated", 1))
        if span := int(attributes.get("table:number-rows-spanned", 1)) - 1:
            self._scan.merged.append(((self._row, self._column), (self._row + span, self._column)))
        self._untyped = "office:value-type" not in attributes
        self._no_result = False
        duration = _DURATION.fullmatch(attributes.get("office:time-value", ""))
        if attributes.get("calcext:value-type") == "error":
            self._miss(Unreadable(ERROR_VALUE))
        elif duration and int(duration[1]) >= 24:  # degrees that were taken for hours
            self._miss(":".join(duration.groups()))
        elif not self._untyped:
            self._hold_limits()
        else:
            self._no_result = "table:formula" in attributes

    def _miss(self, value: str) -> None:
        self._hold_limits()
        for row in range(self._row, self._row + self._rows):
            for column in range(self._column, self._column + self._columns):
                self._scan.missed[row, column] = value

    def _hold_limits(self) -> None:
        if not self._counted or self._column + self._columns > self._width:
            self._filled += 0 if self._counted else self._rows
            self._width, self._counted = max(self._width, self._column + self._columns), True
            limits.hold_rows(self._filled)
            limits.hold_area(self._row + self._rows, self._width)
            if self._hidden:
                self._scan.hidden_rows.update(range(self._row + 1, self._row + self._rows + 1))


def scan_ods(archive: ZipFile) -> dict[str, Scan]:
    scanner, parser = _OdsScanner(), expat.ParserCreate()
    parser.StartElementHandler = scanner.start
    parser.CharacterDataHandler = scanner.text
    parser.EndElementHandler = scanner.end
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return scanner.scans

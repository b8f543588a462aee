"""Finds a file's encoding and decodes it.

No detection library is used, because those mistake short Baltic files for cp1250.
"""

import codecs
import re

from stations.files.options import ENCODINGS
from stations.files.problems import FileError, Problem, Question, quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EXPECTED = set("āčēģīķļņšūžõäöüĀČĒĢĪĶĻŅŠŪŽÕÄÖÜéąęėįų°º±µ–—‘’“”„«»×·…€§²´\u00a0\u00ad")
_BALTIC_IN_UTF_8 = re.compile(rb"\xc3[\xa4\xb5\xb6\xbc]|\xc4[\x81\x93\xab]|\xc5[\xa1\xab\xbe]")
_CHUNK_BYTES = 2**20


def find_encoding(content: bytes, stated: str = "") -> tuple[str, list[Problem]]:
    """An encoding in which the whole content decodes, and a warning if it had to be inferred."""
    if known := marked_encoding(content) or stated:
        if (line := first_bad_line(content, known)) is not None:
            raise refusal(f"the text is damaged, or is not in the encoding {known}", line)
        return known, []
    line = first_bad_line(content, "utf-8")
    if line is None:
        return "utf-8", []
    if _BALTIC_IN_UTF_8.search(content):
        raise refusal("the file is in UTF-8, but this row is not. Save it again", line)
    used = bytes(byte for byte in range(128, 256) if byte in content)
    for encoding in ("cp1257", "cp1252"):
        if set(used.decode(encoding, errors="replace")) <= _EXPECTED:
            name = encoding.replace("cp", "Windows-")
            return encoding, [Problem(f"the file is not in UTF-8 and was read as {name}")]
    text = f"The encoding is neither UTF-8 nor, by its letters, Windows-1257 (see row {line})."
    raise FileError(questions=[Question("encoding", f"{text} Which is it?", ENCODINGS)])


def marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 3 and start[1 - offset :: 2].count(0) < 5:
            return encoding
    return ""


def first_bad_line(content: bytes, encoding: str) -> int | None:
    try:
        b"0".decode(encoding, errors="ignore")  # refuses codecs that are not for text
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise refusal(f"there is no encoding called {quoted(encoding)}") from None
    for start in range(0, len(content), _CHUNK_BYTES):
        end = start + _CHUNK_BYTES
        try:
            decoder.decode(content[start:end], final=end >= len(content))
        except UnicodeError as error:
            return content.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
    return None

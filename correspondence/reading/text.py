"""Turns bytes and HTML into plain text, even if the mail states the wrong encoding."""

import codecs
import re
from contextlib import suppress
from html import unescape
from html.parser import HTMLParser

_UNSTORABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\u202a-\u202e\u2066-\u2069]"
)
_SAME_AS = {"ascii": "utf-8", "iso8859-1": "cp1252"}
_BLOCKS = frozenset(["div", "tr", "li", "dt", "dd", "table", "ul", "ol", "blockquote", "pre", "hr"])
_PARAGRAPHS = frozenset(["p", "h1", "h2", "h3", "h4", "h5", "h6"])
_UNSEEN = frozenset(["script", "style", "title"])


def decode(content: bytes, charset: str | None = None) -> str:
    """By the stated charset if that fits, else as UTF-8, else as Baltic Windows text."""
    names = ["utf-8", "cp1257"]
    with suppress(LookupError, ValueError):
        stated = codecs.lookup(charset or "utf-8").name
        # Text that is valid UTF-8 is hardly ever meant as a single-byte charset.
        names.insert(stated.startswith(("iso8859", "cp12")), _SAME_AS.get(stated, stated))
    for name in names:
        with suppress(LookupError, ValueError):
            return clean(content.decode(name))
    return clean(content.decode("cp1257", "replace"))


def clean(text: str) -> str:
    """Without what a database cannot store, or what would make a page read backwards."""
    return _UNSTORABLE.sub("", re.sub(r"\r\n?", "\n", text))


def html_as_text(html: str) -> str:
    reader = _HtmlReader()
    # Outlook's "<![if …]>" is no HTML, and the parser raises on sections that it does not know.
    reader.feed(re.sub(r"<!\[[^<>\]]{0,200}\]>|<!\[", "", html))
    # What is left is unfinished. close() would take quadratic time over broken markup.
    reader.handle_data(unescape(reader.rawdata))
    lines = (line.rstrip() for line in "".join(reader.pieces).replace("\xa0", " ").split("\n"))
    return clean(re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip())


class _HtmlReader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces = ["\n"]
        self._unseen = self._verbatim = self._in_cell = False
        self._link = ("", 0)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen = tag in _UNSEEN
        self._verbatim |= tag == "pre"
        if tag == "br":
            self.pieces.append("\n")
        elif tag in ("td", "th"):
            self._in_cell = True
            if not self.pieces[-1].endswith("\n"):
                self.pieces.append("| " if self.pieces[-1].endswith(" ") else " | ")
        elif tag == "a":
            self._link = (dict(attrs).get("href") or "", len(self.pieces))
        else:
            self._break(tag)
        if tag == "li":
            self.pieces.append("- ")

    def handle_endtag(self, tag: str) -> None:
        self._unseen = False
        self._verbatim &= tag != "pre"
        self._in_cell &= tag not in ("td", "th")
        if tag == "a":
            # Record systems send their documents as links.
            (target, start), self._link = self._link, ("", 0)
            if target.startswith("http") and target not in "".join(self.pieces[start:]):
                self.pieces.append(f" <{target}>")
        self._break(tag)

    def handle_data(self, data: str) -> None:
        if not self._verbatim:
            data = re.sub(r"[ \t\n]+", " ", data)
            if self.pieces[-1].endswith(("\n", " ")):
                data = data.lstrip(" ")
        if data and not self._unseen:
            self.pieces.append(data)

    def _break(self, tag: str) -> None:
        last = self.pieces[-1]
        if tag in _PARAGRAPHS and self._in_cell:  # Word puts each cell's text in a paragraph
            if not last.endswith(("\n", " ")):
                self.pieces.append(" ")
        elif tag in _PARAGRAPHS:
            self.pieces.append("\n\n")
        elif tag in _BLOCKS and not last.endswith("\n"):
            self.pieces.append("\n")

"""The Outlook item in a .msg file (MS-OXMSG): a compound file with a stream for each property."""

import re
import struct
from collections import defaultdict
from io import BytesIO

import olefile

from correspondence.reading.archives import CannotUnpack
from correspondence.reading.outlook import Item

SIGNATURE = b"\xd0\xcf\x11\xe0"
_FIXED, _ATTACHMENT, _ENCLOSED = "__properties_version1.0", "__attach_", "__substg1.0_3701000D"
_STREAM = re.compile(r"__substg1\.0_([0-9A-F]{4})(001E|001F|0102)", re.IGNORECASE)
_INTEGER, _TIME = 0x0003, 0x0040
# The bytes before the values of fixed length (2.4.1).
_TOP_HEAD, _ENCLOSED_HEAD, _ATTACHMENT_HEAD = 32, 24, 8


def is_msg(name: str, content: bytes) -> bool:
    """Word and Excel files are compound files too, but have no stream of that name."""
    if not content.startswith(SIGNATURE):
        return False
    is_office_file = name.lower().endswith((".doc", ".xls", ".ppt"))
    has_properties = _FIXED.encode("utf-16-le") in content
    return name.lower().endswith(".msg") or (has_properties and not is_office_file)


def read_msg(content: bytes, levels: int) -> Item:
    """With up to `levels` of messages inside each other."""
    try:
        with olefile.OleFileIO(BytesIO(content), raise_defects=olefile.DEFECT_INCORRECT) as file:
            return _Reader(file, len(content)).item((), _TOP_HEAD, levels)
    except Exception as error:  # olefile has no one error for a damaged file
        raise CannotUnpack("it is damaged") from error


class _Reader:
    def __init__(self, file: "olefile.OleFileIO[str]", size_bytes: int) -> None:
        self._file, self._room_bytes = file, size_bytes
        self._names: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for *folder, name in file.listdir(streams=True, storages=True):
            self._names[tuple(folder)].append(name)

    def item(self, folder: tuple[str, ...], head_bytes: int, levels: int) -> Item:
        item = Item()
        for name in sorted(self._names[folder]):
            path = (*folder, name)
            if stream := _STREAM.fullmatch(name):
                item.put(int(stream[1], 16), int(stream[2], 16), self._read(path))
            elif name == _FIXED:
                values = self._read(path)[head_bytes:]
                for value_type, number, value in struct.iter_unpack(
                    "<HH4x8s", values[: len(values) // 16 * 16]
                ):
                    if value_type in (_INTEGER, _TIME):
                        item.put(number, value_type, value)
            elif name.startswith(_ATTACHMENT):
                item.attachments.append(self.item(path, _ATTACHMENT_HEAD, levels))
            elif name == _ENCLOSED and levels and _FIXED in self._names[path]:
                item.enclosed = self.item(path, _ENCLOSED_HEAD, levels - 1)
        return item

    def _read(self, path: tuple[str, ...]) -> bytes:
        # Nothing is compressed, so streams that add up to more than the file overlap.
        self._room_bytes -= self._file.get_size(list(path))
        if self._room_bytes < 0:
            raise ValueError("The streams are larger than the file.")
        return self._file.openstream(list(path)).read()

"""The Outlook item in a winmail.dat (MS-OXTNEF).

The library tnefparse is not used: it cuts the zero bytes off the end of a file that is stored as
a property, which breaks a ZIP or a signed container, and it gives nothing of a damaged item.
"""

from io import BytesIO

from correspondence.reading import outlook
from correspondence.reading.outlook import Item

SIGNATURE = b"\x78\x9f\x3e\x22"
_OF_AN_ATTACHMENT = 2
_NEXT_ATTACHMENT, _PROPERTY_LISTS = 0x9002, (0x9003, 0x9005)
# The older attributes, and the properties that replace them where an item has both.
_ATTRIBUTES = {
    0x8004: outlook.SUBJECT,
    0x800C: outlook.BODY,
    0x800F: outlook.DATA,
    0x8010: outlook.SHORT_NAME,
    0x9007: outlook.CODE_PAGE,
}
_FIRST_NAMED_PROPERTY, _MULTIPLE = 0x8000, 0x1000
_COUNTED = (outlook.TYPE_OBJECT, outlook.TYPE_TEXT, outlook.TYPE_UNICODE, outlook.TYPE_BINARY)
# By type, the bytes of a value that has no length before it, with padding.
_SIZES = {1: 4, 2: 4, 3: 4, 4: 4, 5: 8, 6: 8, 7: 8, 0x0A: 4, 0x0B: 4, 0x14: 8, 0x40: 8, 0x48: 16}
_GUID_BYTES = 16
_ATTRIBUTE_HEAD_BYTES = 9


class _Damaged(Exception):
    pass


class _Stream(BytesIO):
    def take(self, size_bytes: int) -> bytes:
        if len(content := self.read(size_bytes)) < size_bytes:
            raise _Damaged
        return content

    def number(self, size_bytes: int = 4) -> int:
        return int.from_bytes(self.take(size_bytes), "little")

    def counted(self) -> bytes:
        """A value that follows its length, and is padded to four bytes."""
        content = self.take(self.number())
        self.read(-len(content) % 4)
        return content


def read_tnef(content: bytes, levels: int) -> Item:
    """As much as can be read, with up to `levels` of messages inside each other."""
    item, stream = Item(), _Stream(content)
    stream.seek(len(SIGNATURE) + 2)
    try:
        while stream.tell() + _ATTRIBUTE_HEAD_BYTES <= len(content):
            _read_attribute(stream, item)
    except _Damaged:
        item.damaged = True
    # Some programs end the file with a line break. Anything else is a cut-off attribute.
    item.damaged |= bool(stream.read().strip(b"\r\n\0"))
    for attachment in item.attachments:
        if levels and attachment.data(outlook.DATA).startswith(SIGNATURE):
            attachment.enclosed = read_tnef(attachment.data(outlook.DATA), levels - 1)
    return item


def _read_attribute(stream: _Stream, item: Item) -> None:
    level, attribute, _type = stream.number(1), stream.number(2), stream.number(2)
    value = stream.take(stream.number())
    stream.read(2)  # a checksum, which some programs get wrong
    if attribute == _NEXT_ATTACHMENT or (level == _OF_AN_ATTACHMENT and not item.attachments):
        item.attachments.append(Item())
    owner = item.attachments[-1] if level == _OF_AN_ATTACHMENT else item
    if attribute in _ATTRIBUTES:
        owner.properties.setdefault(_ATTRIBUTES[attribute], value)
    elif attribute in _PROPERTY_LISTS:
        try:
            _read_properties(_Stream(value), owner)
        except _Damaged:  # the attributes after it can still be read
            item.damaged = True


def _read_properties(stream: _Stream, owner: Item) -> None:
    for _ in range(stream.number()):
        stated_type, number = stream.number(2), stream.number(2)
        if number >= _FIRST_NAMED_PROPERTY:
            stream.take(_GUID_BYTES)
            has_a_name = stream.number()
            stream.counted() if has_a_name else stream.number()
        value_type = stated_type & ~_MULTIPLE
        if value_type not in (*_COUNTED, *_SIZES):
            raise _Damaged
        count = stream.number() if stated_type & _MULTIPLE or value_type in _COUNTED else 1
        for _ in range(count):
            value = stream.counted() if value_type in _COUNTED else stream.take(_SIZES[value_type])
            if value_type == outlook.TYPE_OBJECT:  # it starts with the id of its interface
                value = value[_GUID_BYTES:]
            if value:
                owner.put(number, value_type, value)

"""Invented winmail.dat and .msg files, laid out as MS-OXTNEF, MS-OXMSG and MS-CFB describe."""

import struct
from datetime import UTC, datetime, timedelta

SUBJECT, BODY, RTF, HTML, HEADERS, SENDER = 0x37, 0x1000, 0x1009, 0x1013, 0x7D, 0x5D01
LONG_NAME, DATA, DELIVERED_AT, IN_REPLY_TO, HTML_CODE_PAGE = 0x3707, 0x3701, 0xE06, 0x1042, 0x3FDE
_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF


def _typed(value):
    if isinstance(value, str):
        return 0x1F, value.encode("utf-16-le")
    if isinstance(value, datetime):
        ticks = (value - datetime(1601, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1) * 10
        return 0x40, struct.pack("<Q", ticks)
    return (3, struct.pack("<I", value)) if isinstance(value, int) else (0x102, value)


def _padded(content, size):
    return content + bytes(-len(content) % size)


def _attribute(level, number, value):
    head = struct.pack("<BHHI", level, number, 6, len(value))
    return head + value + struct.pack("<H", sum(value) % 65536)


def _property_list(properties):
    listed = struct.pack("<I", len(properties))
    for number, value in properties.items():
        if isinstance(value, dict):  # an enclosed message, after the id of its interface
            kind, content = 0x0D, bytes(16) + winmail(value)
        else:
            kind, content = _typed(value)
        count = b"" if kind in (3, 0x40) else struct.pack("<II", 1, len(content))
        listed += struct.pack("<HH", kind, number) + count + _padded(content, 4)
    return listed


def winmail(properties, *attachments):
    content = b"\x78\x9f\x3e\x22\x01\x00" + _attribute(1, 0x9003, _property_list(properties))
    for attachment in attachments:
        content += _attribute(2, 0x9002, bytes(14))
        content += _attribute(2, 0x9005, _property_list(attachment))
    return content


def _storage(properties, head_bytes):
    streams, fixed = {}, bytes(head_bytes)
    for number, value in properties.items():
        if isinstance(value, dict):
            streams[f"__substg1.0_{number:04X}000D"] = _storage(value, 24)
            continue
        kind, content = _typed(value)
        if kind in (3, 0x40):
            fixed += struct.pack("<HHI8s", kind, number, 6, content)
        else:
            streams[f"__substg1.0_{number:04X}{kind:04X}"] = content
    return streams | {"__properties_version1.0": fixed}


def msg(properties, *attachments):
    tree = _storage(properties, 32)
    for index, attachment in enumerate(attachments):
        tree[f"__attach_version1.0_#{index:08X}"] = _storage(attachment, 8)
    return compound_file(tree)


def _chain(table, count):
    """Appends a chain of sectors to an allocation table, and returns its first sector."""
    first = len(table)
    table += [*range(first + 1, first + count), _END][:count]
    return first if count else _END


def compound_file(tree):
    """Of storages (dicts) and streams under 4096 bytes, up to 60 kB in all."""
    entries, small, small_table = [], bytearray(), []

    def add(name, content, kind):
        entry = {"name": name, "kind": kind, "next": _FREE, "child": _FREE, "start": 0, "size": 0}
        index = len(entries)
        entries.append(entry)
        if kind == 2:
            entry.update(start=_chain(small_table, -(-len(content) // 64)), size=len(content))
            small.extend(_padded(content, 64))
            return index
        for each in sorted(content, key=lambda each: (len(each), each.upper()), reverse=True):
            child = add(each, content[each], 1 if isinstance(content[each], dict) else 2)
            entries[child]["next"], entry["child"] = entry["child"], child
        return index

    add("Root Entry", tree, 5)
    table = [0xFFFFFFFD]
    entries[0].update(start=_chain(table, -(-len(small) // 512)), size=len(small))
    small_table += [_FREE] * (-len(small_table) % 128)
    small_table_at = _chain(table, len(small_table) // 128)
    directory = b"".join(
        struct.pack(
            "<64sHBBIII36xIQ", each["name"].encode("utf-16-le"), 2 * len(each["name"]) + 2,
            each["kind"], 1, _FREE, each["next"], each["child"], each["start"], each["size"],
        )
        for each in entries
    )  # fmt: skip
    directory_at = _chain(table, -(-len(directory) // 512))
    head = struct.pack(
        "<8s16x5H6x10I", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 0x3E, 3, 0xFFFE, 9, 6,
        0, 1, directory_at, 0, 4096, small_table_at, len(small_table) // 128, _END, 0, 0,
    )  # fmt: skip
    sectors = [
        head.ljust(512, b"\xff"),
        struct.pack(f"<{len(table)}I", *table).ljust(512, b"\xff"),
        bytes(small),
        struct.pack(f"<{len(small_table)}I", *small_table),
        directory,
    ]
    return b"".join(_padded(each, 512) for each in sectors)

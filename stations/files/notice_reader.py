"""Reads ITU notices (T12, and T11 and G12, which have the same keys) as any tool writes them."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from stations.files.cell_names import whereabouts
from stations.files.dates import parse_date
from stations.files.notice_cells import OWN_REMARK, Findings, read_antennas
from stations.files.notice_sections import Section, at_line, read_sections
from stations.files.notices import Action, Notice
from stations.files.numbers import whole_number
from stations.files.problems import FileError, Problem
from stations.files.words import Vocabulary

_TYPES = Vocabulary("a notice of a transmitting station (T11, T12, G12)", {True: "T11|T12|G11|G12"})
_ACTIONS: Vocabulary[Action] = Vocabulary(
    "ADD, MODIFY, SUPPRESS or WITHDRAW",
    {"ADD": "ADD", "MODIFY": "MODIFY|MOD", "SUPPRESS": "SUPPRESS|SUP", "WITHDRAW": "WITHDRAW"},
)


@dataclass(frozen=True, slots=True)
class NoticeFile:
    administration: str
    sent_on: date | None
    email: str
    notices: list[Notice]
    warnings: list[Problem]


def read_notices(content: bytes, name: str = "", *, namesakes: bool = False) -> NoticeFile:
    """All the notices, or a `FileError` that names each line at fault.

    With `namesakes`, two sites or frequencies may each have a cell of one name.
    """
    try:
        root = read_sections(content)
    except FileError as error:
        error.name = name
        raise
    found = Findings()
    _check_whole(root, found)
    names: Counter[str] = Counter()
    notices = [_notice(section, names, found) for section in _of_base_stations(root, found)]
    _check_repeats(notices, found, namesakes)
    if found.problems:
        raise FileError(dict.fromkeys(found.problems), name=name)
    # A fault in the head spoils no assignment.
    head, in_head = next(iter(root.inner("HEAD")), Section("HEAD", 1)), Findings(found.warnings)
    return NoticeFile(
        administration=(in_head.value(head, "t_adm", str) or "").upper(),
        sent_on=in_head.value(head, "t_d_sent", parse_date),
        email=in_head.value(head, "t_email_addr", str) or "",
        notices=notices,
        warnings=list(dict.fromkeys(found.warnings)),
    )


def _check_whole(root: Section, found: Findings) -> None:
    if not root.inner("NOTICE"):
        found.problems.append(at_line("the file holds no <NOTICE>", 1))
        return
    if root.sections[-1].name != "TAIL":
        cause = "no <TAIL> follows this section: the file may be cut short"
        found.problems.append(at_line(cause, root.sections[-1].line))
    count = 0
    for section in root.sections:
        count += section.name == "NOTICE"
        if section.name == "TAIL":
            if (stated := found.value(section, "t_num_notices", whole_number)) not in (None, count):
                cause = f"{stated} notices are announced, but there are {count}"
                found.problems.append(at_line(cause, section.line, "t_num_notices"))
            count = 0


def _of_base_stations(root: Section, found: Findings) -> list[Section]:
    """A T13 is about the mobile stations that a base station serves, which need no coordination.

    Where nothing else describes a station, it stays, to be refused by its type.
    """
    mobile: list[Section] = []
    others: list[Section] = []
    for section in root.inner("NOTICE"):
        kind = Findings().value(section, "t_notice_type", str) or ""
        (mobile if kind.upper() in ("T13", "G13") else others).append(section)
    if not any(section.inner("ANTENNA") for section in others):
        return root.inner("NOTICE")
    for section in mobile:
        cause = "this notice (T13) is about mobile stations, and was left out"
        found.warnings.append(at_line(cause, section.line))
    return others


def _notice(section: Section, names: Counter[str], found: Findings) -> Notice:
    found.value(section, "t_notice_type", _TYPES)
    action = found.value(section, "t_action", _ACTIONS) or "ADD"
    ref_id = found.value(section, "t_adm_ref_id", str) or ""
    target = found.value(section, "t_trg_adm_ref_id", str) or ""
    if "t_action" not in section.keys:
        report = found.problems if target else found.warnings
        report.append(at_line("the notice states no t_action", section.line))
    if action != "ADD" and not target:
        cause = f"{action} names no t_trg_adm_ref_id, so its target must be found by hand"
        found.warnings.append(at_line(cause, section.line))
    name = ref_id or found.value(section, "t_site_name", str) or f"Line {section.line}"
    names[name] += 1
    name = name if names[name] == 1 else f"{name} ({names[name]})"
    # A notice that ends an assignment need not describe it.
    ending = action in ("SUPPRESS", "WITHDRAW")
    in_cells = Findings() if ending else found
    cells = read_antennas(section, name, in_cells)
    if ending and in_cells.problems:
        cells = []
    remarks = [text for _, text in section.keys.get("t_remarks", [])]
    return Notice(
        action=action,
        ref_id=ref_id,
        target_ref_id=target,
        remarks=[remark for remark in remarks if not OWN_REMARK.fullmatch(remark)],
        cells=[each.cell for each in cells],
        lines=[each.line for each in cells],
        not_stated=[each.not_stated for each in cells],
    )


def _check_repeats(notices: list[Notice], found: Findings, namesakes: bool) -> None:
    first_lines: dict[object, int] = {}
    for notice in notices:
        if notice.action in ("ADD", "MODIFY"):
            for cell, line in zip(notice.cells, notice.lines, strict=True):
                key = cell.cell, whereabouts(cell) if namesakes else cell.operator
                if (first := first_lines.setdefault(key, line)) != line:
                    found.problems.append(at_line(f"the same cell is in line {first}", line))

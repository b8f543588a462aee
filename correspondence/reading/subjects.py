"""The words that programs put in a subject, in English, Latvian and Estonian.

They are written without diacritics.
"""

import re

from anyascii import anyascii

_END = r"\s*(?:[:(\[]|-\s|re:|[.!]?$)"
_PATTERNS = {
    "reply": r"(?:re|aw|sv|vs|atb|ats|vast|fwd?|ed|edasi|pars)\s*:",
    "forward": r"(?:fwd?|ed|edasi|pars)\s*:",
    # Only as the whole subject or as its prefix: "Out of office hours we …" is a person's.
    "auto_reply": (
        r"(?:auto(?:matic|mated)?[ -]?(?:reply|response|answer)|auto(?=:)"
        r"|out[ -]of[ -](?:the[ -])?office(?: (?:auto-?)?(?:reply|notice|message))?"
        r"|automatisk[ai] atbilde|autoatbilde|arpus biroja|(?:esmu )?prombutne"
        r"|prombutnes pazinojums|neesmu biroja"
        r"|automaat(?:ne )?vastus|(?:olen )?kontorist (?:valjas|eemal)"
        rf"|(?:olen )?puhkusel){_END}"
    ),
    # Not "Delivered" or "Accepted", with which a person may well answer. Nor "Not read", which
    # says that our letter was deleted unread.
    "receipt": (
        r"(?:read|read receipt|return receipt \(displayed\)|lasits|izlasits|loetud)\s*(?::|-\s)"
    ),
    # These two count only in mail from a mail server.
    "delay": r"[^:]*(?:delay|still being retried|aizkav|viibi|hiline)|warning:",
    "bounce": (
        r"[^:]*(?:undeliver|not delivered|non-?delivery|returned mail|failure|failed"
        r"|nepiegad|nevar piegadat|nav piegadat|kohale ?toimetamat|ei saa kohale|kattetoimetamat)"
    ),
}
# A gateway's mark, such as "[EXTERNAL]" or "***SPAM***".
_MARKS = re.compile(r"(?:(?:\[[^\]]{0,30}\]|\*+[^*]{0,20}\*+|ext(?:ernal)?:)\s*)*")


def says(what: str, subject: str) -> bool:
    plain = anyascii(subject[:300]).lower().strip()
    return bool(re.match(_PATTERNS[what], _MARKS.sub("", plain, count=1)))

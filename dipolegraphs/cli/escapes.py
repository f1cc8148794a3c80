"""Keeps a file's control codes from the terminal, which would obey them."""

import re

# C0 and C1 but for tab and line feed, changes of the writing direction, and undecodable bytes.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with a question mark for each control code."""
    return _CONTROL.sub("?", text)

"""Undoes what word processors, mail and web pages do to YAML that is pasted from them.

YAML takes a non-breaking space, a curly quote or a dash for part of a word. They are mended where
they stand for its syntax, and kept inside names and straight quotes. Lines keep their numbers.
"""

import re
from collections.abc import Callable

_ODD_SPACES = "\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000"
_INVISIBLE = "\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff"
_OPENING, _CLOSING = "\u201c\u201d\u201e\u00ab", "\u201c\u201d\u00bb"
_DASHES = "\u2010-\u2015\u2212"
_STRAIGHT = r"""(?<![^\s\[{,:])(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
_VALUE_STARTS = r"(?P<before>(?:^|[:,\[{]|(?<!\S)- ) *)"
_VALUE_ENDS = r"(?= *(?:$|[\r:,\]}#]))"
_SYNTAX = "\r\n:,[]{}#"
_FENCED = re.compile(r"(?P<above>\s*)```[^\n]*(?P<inside>\n.*\n)```", re.DOTALL)
"""A whole block of code from a Markdown page."""

Mend = Callable[[re.Match[str]], str]


def as_typed(text: str) -> str:
    """The YAML as its author would have typed it, without the marks that pasting left."""
    if fenced := _FENCED.fullmatch(text.rstrip()):
        text = fenced["above"] + fenced["inside"]
    if text.isascii():
        return text
    in_double = rf"[{_OPENING}](?P<inside>[^{_OPENING}{_CLOSING}\n]*)[{_CLOSING}]"
    in_single = "[\u2018\u2019\u201a](?P<inside>[^\u2018\u201a\n]*?)[\u2018\u2019]"
    mends: list[tuple[str, Mend]] = [
        (f"[{_INVISIBLE}]+", _visible),
        (rf"^(?:[ {_ODD_SPACES}]*+[-{_DASHES}\u2022](?=\s))+[ {_ODD_SPACES}]*", _list_entry),
        (f"[ {_ODD_SPACES}]+", _plain_spaces),
        (rf"{_VALUE_STARTS}[{_DASHES}](?=\.?[0-9])", _hyphen),
        (_VALUE_STARTS + in_double + _VALUE_ENDS, _straight_quotes),
        (_VALUE_STARTS + in_single + _VALUE_ENDS, _straight_quotes),
    ]
    for pattern, mend in mends:
        text = _outside_quotes(pattern, mend, text)
    return text


def _outside_quotes(pattern: str, mend: Mend, text: str) -> str:
    either = re.compile(f"(?P<quoted>{_STRAIGHT})|{pattern}", re.MULTILINE)
    return either.sub(lambda match: match["quoted"] or mend(match), text)


def _neighbours(match: re.Match[str]) -> tuple[str, str]:
    """The characters on either side; the text's ends count as line breaks."""
    text, (start, end) = match.string, match.span()
    return text[max(0, start - 1) : start] or "\n", text[end : end + 1] or "\n"


def _visible(match: re.Match[str]) -> str:
    """Drop invisible marks, except amid other scripts and emoji, which spell with them."""
    spelt = not any(side.isascii() or side.isspace() for side in _neighbours(match))
    return match[0] if spelt else ""


def _plain_spaces(match: re.Match[str]) -> str:
    beside_syntax = any(side in _SYNTAX for side in _neighbours(match))
    return " " * len(match[0]) if beside_syntax else match[0]


def _list_entry(match: re.Match[str]) -> str:
    return "".join(" " if character.isspace() else "-" for character in match[0])


def _hyphen(match: re.Match[str]) -> str:
    return f"{match['before']}-"


def _straight_quotes(match: re.Match[str]) -> str:
    inside = match["inside"].replace("'", "''")
    return f"{match['before']}'{inside}'"

"""Command lines as text, for a POSIX shell and for Windows's cmd.exe."""

import os
import re
import shlex
from collections.abc import Iterable

_IS_WINDOWS = os.name == "nt"
_NEEDS_NO_QUOTES = re.compile(r"[\w%+=:./-]+", re.ASCII)
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'[$`\\"!]')


def quote(word: str) -> str:
    """The word as it must be typed to reach a program unchanged.

    Double quotes work in every shell, and a browser may run on another system than the server.
    So only a word that they cannot hold is written for this system's shell alone.
    """
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    if not _IS_WINDOWS:
        return shlex.quote(word)
    # Backslashes are doubled only before a quotation mark, and that includes the closing one.
    inside = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{inside}"'


def join(words: Iterable[str]) -> str:
    return " ".join(map(quote, words))


def split(line: str) -> list[str]:
    """The words of a line. On Windows a backslash is part of a path, and escapes nothing.

    Raises:
        ValueError: A quotation mark is not closed.
    """
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if _IS_WINDOWS:
        lexer.escape = ""
    return list(lexer)

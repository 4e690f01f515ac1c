"""Output for a stream whose code page lacks some characters, as a pipe's does on Windows."""

import codecs
import io
import sys

_HANDLER = "kepfair-spelled-out"
_IN_ASCII = {
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’", "'"),
    "\N{NO-BREAK SPACE}": " ",
    "±": "+/-",
    "×": "x",
    "·": "-",
    "…": "...",
    "∞": "infinity",
    "≤": "<=",
    "≥": ">=",
    "≠": "<>",
    "→": "->",
    "←": "<-",
    "✓": "(done)",
}


def spell_out_missing_characters() -> None:
    """Keep the streams' encoding, which is what the programs that read them expect."""
    codecs.register_error(_HANDLER, _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """A letter is escaped and never simplified, since two ids may differ in one accent."""
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(_IN_ASCII.get(sign, sign) for sign in error.object[error.start : error.end])
    return text.encode("ascii", "backslashreplace").decode(), error.end

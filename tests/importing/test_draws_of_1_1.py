"""Draws made by release 1.1 verify against its exports, and say why a misread table does not.

The folder release-1.1 has the files that that release wrote. Never make them again.
"""

import json
from pathlib import Path

import pytest

from kepfair.cli import main
from kepfair.importing.pools import load_pool
from kepfair.importing.reading.explanation import no_longer_compatible
from kepfair.programme.stored_reading import parse_reading_text

FOLDER = Path(__file__).parent / "release-1.1"
DRAWS = json.loads((FOLDER / "draws.json").read_text("utf-8"))
ANSWERED = json.loads((FOLDER / "answered.json").read_text("utf-8"))


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    """Verifies a draw against one of its files, and returns the exit code and what was printed."""
    monkeypatch.chdir(tmp_path)

    def run(kind, pool, *flags):
        for name, text in (DRAWS | ANSWERED)[kind].items():
            Path(name).write_bytes(text.encode())
        code = main(["verify", "record", "lottery", "--pool", pool, *flags])
        return code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("export", ["export.json", "export.csv"])
@pytest.mark.parametrize("kind", DRAWS)
def test_every_export_verifies(verify, kind, export):
    assert verify(kind, export)[0] == 0


def test_a_table_that_was_read_rightly_keeps_its_fingerprint(verify):
    code, printed = verify("read-rightly", "table.csv")
    assert code == 0 and "Note:" not in printed


@pytest.mark.parametrize(("kind", "code"), [("antigen-in-a-note", 0), ("limit", 0), ("g-group", 1)])
def test_a_misread_table_is_explained_with_the_file_to_give(verify, kind, code):
    found, printed = verify(kind, "table.csv")
    assert found == code
    assert "kepfair 1.1" in printed and "read differently now" in printed
    assert "pool-as-drawn" in printed


def test_a_saved_reading_opens_and_shows_what_is_no_longer_compatible(verify):
    for kind, doubtful in (("read-rightly", []), ("g-group", [("D1", "P2")])):
        verify(kind, "export.json")
        pool, record = load_pool("export.json").pool, parse_reading_text(DRAWS[kind]["reading"])
        assert [(t.donor, t.patient) for t in no_longer_compatible(pool, record)] == doubtful


@pytest.mark.parametrize("answer", ANSWERED)
def test_an_answer_about_the_column_agrees_to_exchange_still_holds(verify, answer):
    code, printed = verify(answer, "table.csv", f"--answer=agrees-to-exchange={answer}")
    assert code == 0 and "fit no question" not in printed
    assert (verify(answer, "table.csv")[0] == 0) == (answer == "ignore")

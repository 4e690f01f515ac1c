"""What Windows does differently to a command's words, paths and output, tried on any system."""

import ast
import io
import os
import random
import subprocess
import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from kepfair import shell
from kepfair.cli import main
from kepfair.cli.code_pages import spell_out_missing_characters
from kepfair.dashboard.components.command import solve_command
from kepfair.fairness.policy import Policy
from kepfair.importing.reading.questions import answer_flag
from kepfair.programme.results import Solver
from kepfair.study.sources import relative_names
from tests.conftest import ROOT

POOL = str(ROOT / "data" / "trade-off.csv")


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(shell, "_IS_WINDOWS", True)


def piped(monkeypatch, encoding, write):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
        write()
    stream.seek(0)
    return stream.read()


def printed(monkeypatch, encoding, text):
    return piped(monkeypatch, encoding, lambda: (spell_out_missing_characters(), print(text)))


def test_a_piped_solve_keeps_its_minus_signs(monkeypatch):
    def solve():
        assert main(["solve", POOL, "--concept", "nash", "--current", "uk"]) == 0

    whole, narrow = (piped(monkeypatch, encoding, solve) for encoding in ("utf-8", "cp1252"))
    negative = [word for word in whole.split() if word.startswith("−")]
    assert negative and all(word.replace("−", "-") in narrow for word in negative)
    assert "\\u" not in narrow


def test_every_sign_that_a_report_uses_can_be_spelled_out(monkeypatch):
    sources = [*ROOT.glob("kepfair/reports/**/*.py"), *ROOT.glob("kepfair/cli/**/*.py")]
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    texts = (node.value for node in nodes if isinstance(getattr(node, "value", None), str))
    signs = {sign for text in texts for sign in text if not (sign.isascii() or sign.isalpha())}
    assert "−" in signs
    assert [sign for sign in signs if "\\" in printed(monkeypatch, "ascii", sign)] == []


def test_ids_stay_distinct_in_any_code_page(monkeypatch):
    assert printed(monkeypatch, "cp1252", "Zoë Ł−1 L−1") == "Zoë \\u0141-1 L-1\n"


def test_also_keeps_the_backslashes_of_a_path(on_windows, capsys):
    path = r"C:\new tables\#1.xlsx"
    assert shell.split(rf'--points \\host\a.xlsx "{path}"') == ["--points", r"\\host\a.xlsx", path]
    assert main(["simulate", "--also", r"--points absent\points.xlsx"]) == 2
    assert r"There is no file absent\points.xlsx" in capsys.readouterr().err


def test_printed_commands_have_quotes_that_every_shell_takes():
    assert answer_flag("column", "Blood group") == '--answer "column=Blood group"'
    assert '"--must-match=O\'Neill, A&B"' in solve_command(
        Policy(must_match=("O'Neill, A&B",)), Solver()
    )


@pytest.mark.parametrize(
    ("word", "typed"),
    [("C:\\a b\\", r'"C:\a b\\"'), ('5" & $x', '"5"" & $x"'), ('a\\"b', r'"a\\""b"'), ("", '""')],
)
def test_quotes_for_cmd(on_windows, word, typed):
    assert shell.quote(word) == typed


def test_this_systems_shell_passes_any_word_on(tmp_path):
    # cmd.exe has no way to quote a variable's name between two percent signs.
    signs = "ab \\\"'&|<>^$`!()*?;,=#~" + "%" * (os.name == "posix")
    rng = random.Random(1)
    words = ["".join(rng.choices(signs, k=rng.randint(1, 6))) for _ in range(200)]
    (script := tmp_path / "echo.py").write_text("import sys; print(sys.argv[1:])")
    line = shell.join([sys.executable, str(script), *words])
    run = subprocess.run(line, shell=True, capture_output=True, text=True, check=True)
    assert ast.literal_eval(run.stdout) == words


@pytest.mark.parametrize(
    ("kind", "paths", "names"),
    [
        (PureWindowsPath, [r"C:\p\a.csv", r"D:\p\a.csv"], ["C:/p/a.csv", "D:/p/a.csv"]),
        (PureWindowsPath, [r"C:\a.csv", r"\\host\p\a.csv"], ["C:/a.csv", "//host/p/a.csv"]),
        (PureWindowsPath, [r"C:\P\a.csv", r"c:\p\q\a.csv"], ["a.csv", "q/a.csv"]),
        (PurePosixPath, ["/p/q/a.csv", "/r/a.csv"], ["p/q/a.csv", "r/a.csv"]),
        (PurePosixPath, ["/p/a.csv"], ["a.csv"]),
    ],
)
def test_pools_have_names_of_their_own_on_any_drives(kind, paths, names):
    assert relative_names([kind(path) for path in paths]) == names

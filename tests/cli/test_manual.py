"""The manual's examples run as printed, and its links lead somewhere."""

import doctest
import re
import shlex

import pytest

import kepfair
from kepfair.cli import main
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "cli-and-api.md"


@pytest.mark.parametrize(("page", "count"), [(PAGE, 5), (PAGE.with_name("programme.md"), 13)])
def test_the_commands(tmp_path, monkeypatch, page, count):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path / "data"))
    lines = re.findall(r"^kepfair (.*)$", page.read_text("utf-8"), re.MULTILINE)
    assert [main(shlex.split(line)) for line in lines] == [0] * count


def test_the_python():
    failed, tried = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert failed == 0 < tried


@pytest.mark.parametrize("name", kepfair.__all__)
def test_every_public_name_loads_and_is_in_the_manual(name):
    assert getattr(kepfair, name).__name__ == name
    assert f"`{name}`" in PAGE.read_text("utf-8")


def test_the_links():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "data" / "README.md"):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)$", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]

"""Excel 97-2003 and OpenDocument. The files are the usual small pool, saved by LibreOffice."""

import sys
from pathlib import Path

import pytest

from tests.importing.saved_forms import POOL, load, refusal, settled, warned, with_parts

FOLDER = Path(__file__).parent / "workbooks"
ODS = (FOLDER / "merged.ods").read_bytes()


@pytest.mark.parametrize("name", ["merged.xls", "merged.ods"])
def test_a_title_a_merged_patient_and_a_hidden_sheet(name):
    data = (FOLDER / name).read_bytes()
    loaded = load(data)
    assert loaded.pool == POOL
    assert warned(loaded, "Hidden sheets", "sheet Old")
    assert "damaged workbook" in str(refusal(data[:2000]))


def in_last_row(row=b"", cell=b"", style=b""):
    def change(name, part):
        if name != "content.xml":
            return part
        head, _, tail = part.partition(b"<text:p>D5<")
        for tag, more in ((b"<table:table-cell ", cell), (b"<table:table-row ", row)):
            before, _, after = head.rpartition(tag)
            head = before + tag + more + after
        styles = b"</office:automatic-styles>"
        return head.replace(styles, style + styles) + b"<text:p>D5<" + tail

    return with_parts(ODS, change)


def test_hidden_and_struck_rows_in_open_document_are_asked_about():
    style = (
        b'<style:style style:name="gone" style:family="table-cell">'
        b'<style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    marked = {
        "hidden-rows": in_last_row(row=b'table:visibility="collapse" '),
        "struck-through": in_last_row(cell=b'table:style-name="gone" ', style=style),
    }
    for key, data in marked.items():
        assert settled(data, answers={key: "out"}).pool == POOL.without(donors=["D5"])


def test_a_row_that_is_repeated_without_end_is_refused():
    data = in_last_row(row=b'table:number-rows-repeated="900000000" ')
    assert "which is the limit" in str(refusal(data))


def test_a_reader_that_does_not_load_is_not_blamed_on_the_workbook(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    said = str(refusal(ODS))
    assert "does not load here" in said and "damaged" not in said

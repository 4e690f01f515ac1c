"""A disk that fails is named as the cause, and the page goes on once it is put right."""

from kepfair import solve
from kepfair.dashboard.jobs import solving
from kepfair.programme.repository import Rows
from kepfair.programme.results import Results
from kepfair.programme.store import Store
from tests.dashboard.pages import figure, finish, put, text_of
from tests.dashboard.rivals import saved_rivals
from tests.disk.limits import fill_database, refusal


def test_a_lottery_that_finds_no_room_is_saved_by_the_next_try(run_page, tmp_path, monkeypatch):
    solves, save = [], Results.save

    def counted(*task, **options):
        solves.append(task)
        return solve(*task, **options)

    def save_on_a_full_disk(results, *solved):
        with monkeypatch.context() as patch:
            fill_database(patch)
            results.repository.set_setting("as large as a real lottery", "x" * 50_000)
            return save(results, *solved)

    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    monkeypatch.setattr(solving, "solve", counted)
    monkeypatch.setattr(Results, "save", save_on_a_full_disk)
    put(page, "What fair means", "leximin")
    assert "The disk is full" in text_of(page) and "settings cannot be used" not in text_of(page)
    put(page, "Try again")
    monkeypatch.setattr(Results, "save", save)
    put(page, "Try again")
    assert figure(page, "Transplants on average") == "3.50" and len(solves) == 1


def test_a_file_out_of_reach_does_not_close_the_workspace(run_page, tmp_path):
    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    path = Store(tmp_path).database.path
    whole = path.read_bytes()
    path.write_bytes(b"not a database" * 100)
    assert "The file is damaged" in text_of(finish(page))
    path.write_bytes(whole)
    assert figure(finish(page), "Transplants on average")


def test_a_failure_in_mid_page_is_said_at_its_top(run_page, tmp_path, monkeypatch):
    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    monkeypatch.setattr(Rows, "put", refusal())
    put(page, "What fair means", "leximin")
    said = [element.proto.body for element in page.main.get("html")]
    assert "The disk is full" in next(text for text in said if text.startswith("<div"))
    assert "The top of the page says why" in page.toast[0].value

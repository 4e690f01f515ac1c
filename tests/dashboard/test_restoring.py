"""A tab that stays open while a backup is restored."""

from kepfair.programme.backups import back_up, restore
from tests.dashboard.pages import finish, put, text_of, widget
from tests.dashboard.rivals import saved_rivals
from tests.programme.filled import programme_in

SCHEME, CAP = "pages/2_Scheme.py", "Longest cycle"


def test_a_tab_shows_the_restored_policy_and_does_not_save_its_own_again(run_page, tmp_path):
    page = run_page(SCHEME, saved_rivals(tmp_path))
    saved = back_up(tmp_path, tmp_path).path
    put(page, CAP, 2)
    assert programme_in(tmp_path).policy.max_cycle == 2
    restore(tmp_path, saved)
    assert "restored from a backup" in text_of(page.run())
    assert widget(finish(page), CAP).value == programme_in(tmp_path).policy.max_cycle == 3
    put(page, CAP, 4)
    assert programme_in(tmp_path).policy.max_cycle == 4


def test_a_tab_on_a_workspace_that_the_backup_lacks_says_so(run_page, tmp_path):
    saved_rivals(tmp_path)
    saved = back_up(tmp_path, tmp_path).path
    page = run_page(SCHEME, saved_rivals(tmp_path))
    restore(tmp_path, saved)
    assert "That workspace was deleted" in text_of(finish(page))

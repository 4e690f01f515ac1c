"""A new programme starts from the recommended setting. Python and the command line do not."""

from kepfair import Policy, write_pool
from kepfair.cli import main
from kepfair.importing.pools import pool_bytes
from kepfair.records.lottery_file import parse_lottery
from kepfair.samples import SAMPLES
from tests.dashboard.pages import finish, put, widget
from tests.dashboard.rivals import RIVALS
from tests.programme.filled import programme_in

RECOMMENDED = Policy(max_loss=2, maximal=True, even_ties=True)


def test_a_sample_starts_from_the_recommended_setting(run_page, tmp_path):
    page = run_page("pages/1_Pool.py")
    put(page, SAMPLES[0].title)
    assert programme_in(tmp_path).policy == RECOMMENDED
    assert widget(finish(page.switch_page("pages/2_Scheme.py")), "Recommended setting").value


def test_an_upload_starts_from_the_recommended_setting(run_page, tmp_path):
    page = run_page("pages/1_Pool.py")
    page.file_uploader[0].set_value([("ours.json", pool_bytes(RIVALS, "json"), "application/json")])
    finish(page)
    assert programme_in(tmp_path).policy == RECOMMENDED


def test_python_and_the_command_line_have_no_safeguard_unless_asked(tmp_path):
    assert (Policy().max_loss, Policy().maximal, Policy().even_ties) == (None, False, False)
    pool, lottery = tmp_path / "pool.json", tmp_path / "lottery.json"
    write_pool(RIVALS, pool)
    assert main(["solve", str(pool), "--out", str(lottery)]) == 0
    assert parse_lottery(lottery.read_bytes()).policy == Policy()

"""Home: the worked example on a first visit, and then where the programme stands."""

from kepfair.programme.facts import rule_out
from tests.dashboard.pages import buttons, finish, put, seal, text_of
from tests.dashboard.rivals import HUB, IMAGE, RIVALS, saved_rivals
from tests.programme.filled import programme_in


def test_a_first_visit_shows_the_example(run_page):
    page = run_page("app.py")
    assert "It leaves out patient v4" in text_of(page)
    assert buttons(page) == ["Solve a sample pool"]


def test_it_follows_what_another_tab_does(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    home = run_page("app.py", query)
    assert "It gives 3.75 transplants on average." in text_of(home)
    assert "Nothing needs attention." in text_of(home)
    assert "patient v4" not in text_of(home)
    assert buttons(home) == ["Next: seal the lottery"]

    seal(run_page("pages/4_Draw.py", query))
    donor = next(t.donor for t in RIVALS.compatibilities if t.patient == HUB)
    rule_out(programme_in(tmp_path), donor, HUB, "A positive crossmatch")
    text = text_of(finish(home))
    assert "Needs attention. The sealed lottery no longer fits" in text
    assert not {HUB, IMAGE} & set(text.split())
    put(home, "Next: draw a plan")
    assert home.title[0].value == "Draw a plan"

from contextlib import chdir

import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest

from kepfair.dashboard.jobs.workers import WORKERS
from kepfair.samples import app_folder
from tests.dashboard.pages import finish


@pytest.fixture(autouse=True)
def stand_ins_run_here(monkeypatch):
    """A function that a test puts in a solver's place cannot travel. All else goes to a worker."""
    in_worker = WORKERS.call

    def call(work, progress=None, cancel=None):
        if "<locals>" in getattr(work, "func", work).__qualname__:
            return work(progress=progress, cancel=cancel)
        return in_worker(work, progress, cancel)

    monkeypatch.setattr(WORKERS, "call", call)


@pytest.fixture
def run_page(monkeypatch, tmp_path):
    """Runs a page without a browser or a server. Its data folder is tmp_path."""
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path))
    # Streamlit reads .streamlit/ once, from wherever the first test to use it happened to be.
    with chdir(app_folder()):
        config.get_config_options(force_reparse=True)

    def run(script, query=""):
        page = AppTest.from_file(app_folder() / "app.py", default_timeout=120).switch_page(script)
        if query:
            page.query_params["workspace"] = query.partition("=")[2]
        return finish(page)

    return run

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint benchmark evidence

run: $(VENV)/.installed
	$(BIN)/kepfair

# Browser tests need Chromium on the PATH, and skip without it.
test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make benchmark POOLS=folder: see docs/performance.md.
benchmark: $(VENV)/.installed .venv-kep-solver/.installed
	$(BIN)/python -m benchmarks "$(POOLS)" --kep-solver .venv-kep-solver/bin/python

# The tables of docs/evidence.md.
evidence: $(VENV)/.installed
	$(BIN)/python -m benchmarks.over_time .evidence

$(VENV)/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# kep_solver is AGPL and never our dependency, so it lives in an environment of its own.
.venv-kep-solver/.installed:
	$(PYTHON) -m venv .venv-kep-solver
	.venv-kep-solver/bin/pip install --quiet kep_solver==4.0.2 'pulp<4'
	touch $@

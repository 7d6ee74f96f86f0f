PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-heavy lint reports

verify: .venv/installed
	$(BIN)/rockproof verify --out out/verify

test: .venv/installed-dev
	$(BIN)/python -m compileall -q analytic meshes fem verification
	$(BIN)/pytest -n auto

test-heavy: .venv/installed-dev
	$(BIN)/pytest -n auto -m heavy

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reports: test-heavy
	$(BIN)/rockproof verify --full --markdown --out reports --plugin tests/faults/seeded.py --plugin tests/faults/together.py
	$(BIN)/python docs/pictures/draw.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

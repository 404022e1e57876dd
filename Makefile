# `make test` and `make book` set up a .venv of their own. PYTHON= picks its interpreter.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: test book lint docs clean

test: $(READY)
	$(BIN)/python -m pytest -q -n auto

book: $(READY)
	$(BIN)/scons -Q

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)
	$(BIN)/python docs/tables.py

clean: $(READY)
	$(BIN)/scons -Q -c

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --disable-pip-version-check --upgrade pip
	$(BIN)/python -m pip install -q -e '.[test]'
	touch $@

# `make test` and `make book` set up a .venv of their own. PYTHON= picks its interpreter.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# The benchmarks have their own, because pydrr needs NumPy 1.
PEERS := .venv-peers

.PHONY: test book locks lint docs quality speed clean

# The tests start many programs, and each would compile the package where Python keeps no bytecode.
test: $(READY)
	$(BIN)/python -m compileall -q user book/Recipes
	$(BIN)/python -m pytest -q -n auto --dist worksteal

book: $(READY)
	$(BIN)/scons -Q

locks: $(READY)
	$(BIN)/scons -Q -k test

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)
	$(BIN)/python docs/generate.py
	PYTHONPATH=book/Recipes:benchmarks $(BIN)/python docs/illustrate.py

quality speed: $(PEERS)/.ready
	PYTHONPATH=book/Recipes:tests $(PEERS)/bin/python benchmarks/$@.py $(ONLY)

clean: $(READY)
	$(BIN)/scons -Q -c

$(READY): EXTRA := test
$(PEERS)/.ready: EXTRA := peers
$(READY) $(PEERS)/.ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -q --disable-pip-version-check --upgrade pip
	$(@D)/bin/python -m pip install -q -e '.[$(EXTRA)]'
	touch $@

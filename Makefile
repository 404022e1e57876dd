# Each target sets up a .venv of its own. PYTHON= picks its interpreter.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# The benchmarks have their own, because pydrr needs NumPy 1.
PEERS := .venv-peers

.PHONY: test test-all site book locks lint docs quality speed clean

# The tests start many programs, and each would compile the package where Python keeps no bytecode.
test: WHICH := -m "not slow"
test test-all: $(READY)
	$(BIN)/python -m compileall -q user book/Recipes
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal $(WHICH)

book: $(READY)
	$(BIN)/scons -Q

site: book
	$(BIN)/sphinx-build -q -E -W --keep-going -d build/doctrees docs site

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

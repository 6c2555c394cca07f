# Each target sets up what it needs in .venv. Pass flags with ARGS: make audit ARGS="--seed 3"
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
FOLDERS := derivations numerics simulation verification
SOURCES := pyproject.toml constraints.txt

.PHONY: audit test lint editor docs pdf browser-test benchmark clean

audit: $(VENV)/.base
	$(BIN)/pytest verification -q $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest tests -q $(ARGS)

lint: $(VENV)/.dev editor
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

editor:
	rm -rf build/editor && mkdir -p build/editor/drivennet
	cd build/editor/drivennet && ln -s ../../../interface/* $(addprefix ../../../,$(FOLDERS)) .

docs: $(VENV)/.docs
	$(BIN)/python -m sphinx -W --keep-going -b html docs docs/_build/html $(ARGS)

pdf: $(VENV)/.docs
	@command -v latexmk >/dev/null || { echo "make pdf needs LaTeX with latexmk" >&2; exit 2; }
	$(BIN)/python -m sphinx -M latexpdf docs docs/_build -W --keep-going

browser-test: docs $(VENV)/.dev
	$(BIN)/pytest docs/tests -q -W error

benchmark: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) build dist docs/_build docs/generated *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("drivennet needs Python 3.11 or newer: make PYTHON=python3.11 ..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: $(SOURCES) | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.docs $(VENV)/.dev: $(VENV)/.%: $(SOURCES) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.base $(VENV)/.docs

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench models docs simulators

demo: $(VENV)/installed simulators
	$(BIN)/compactgen demo -o out

test: lint simulators
	$(BIN)/python -m compileall -q compactgen
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed simulators
	status=0; for name in models commands reading aging sweep; do $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

# Generate the shipped files again from their cards.
models: $(VENV)/installed
	for card in models_out/*/*.toml; do $(BIN)/compactgen generate $$card -o $$(dirname $$card) || exit; done

# Write the generated part of each family's page again.
docs: $(VENV)/installed
	$(BIN)/python scripts/family_pages.py

simulators:
	@sh scripts/install-simulators.sh

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV) || { echo "Python 3.11 or newer with venv is needed: sudo apt-get install python3-venv"; exit 1; }
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@

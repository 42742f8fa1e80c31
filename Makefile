PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)

ifneq ($(wildcard ../shared/data/raw),)
export SEIRWEB_SHARED ?= $(abspath ../shared)
export SEIRWEB_DATA_MIRROR ?= $(abspath ../shared/data/raw)
endif

.PHONY: run test lint benchmark benchmark-hosting validation stored-fits requirements

run: .venv/installed
	$(BIN)/seirweb serve --port $(PORT)

test: .venv/installed-test
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-test
	for name in speed first_screen herd uploads projection_speed network_speed; do \
		$(BIN)/python benchmarks/$$name.py || exit; done

benchmark-hosting: .venv/installed-test
	for name in start load room crashes limits; do $(BIN)/python benchmarks/$$name.py || exit; done

validation: .venv/installed
	$(BIN)/python benchmarks/validation.py

stored-fits: .venv/installed
	$(BIN)/python -c "from seirweb.studies.multipop.regions import refit; refit.regenerate()"
	$(BIN)/python -c "from seirweb.studies.multipop.gaps import by_state; by_state.regenerate()"
	for name in experiments projection network; do \
		$(BIN)/python -c "from seirweb.studies.$$name import study; study.regenerate()" || exit; done

requirements: .venv/installed
	$(PIP) uv
	$(BIN)/uv pip compile --quiet --no-header --no-annotate --python-version 3.11 \
		pyproject.toml --extra celery --output-file requirements.txt

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'seirweb needs Python 3.11: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(PIP) --requirement requirements.txt --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(PIP) --constraint requirements.txt --editable ".[$*]"
	touch $@

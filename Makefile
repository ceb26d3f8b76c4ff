# Each target builds the environment in .venv if it is missing or out of date.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
READY_DEV := $(VENV)/.ready-dev
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: reproduce lab test test-sweep test-delivery lint refresh benchmark

reproduce: $(READY)
	$(BIN)/geofig reproduce --html

lab: $(READY)
	$(BIN)/geofig lab

test: $(READY_DEV)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --nbval --nbval-current-env -n auto --maxprocesses 4 \
		--dist loadfile -m "not delivery and not sweep"

test-sweep: $(READY_DEV)
	OPENBLAS_NUM_THREADS=1 DUCC0_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 -m sweep tests

test-delivery: $(READY_DEV)
	$(BIN)/pytest -m delivery tests

lint: $(READY_DEV)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

refresh: $(READY)
	$(BIN)/geofig refresh notebooks

benchmark: $(READY_DEV)
	$(BIN)/python benchmarks/run.py

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("geofig needs Python 3.11 or newer: try make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	@echo "Installing the packages; the first time takes a few minutes."
	$(INSTALL) -e .
	touch $@

$(READY_DEV): $(READY)
	$(INSTALL) -e ".[dev]"
	touch $@

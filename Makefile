PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup: .venv/installed

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@

demo: setup
	$(BIN)/symalg crossing 9
	$(BIN)/symalg theta er:157 --prime
	$(BIN)/symalg theta data/clebsch.col
	mkdir -p build
	$(BIN)/symalg crossing 9 --certificate build/crossing-9.json
	$(BIN)/symalg verify build/crossing-9.json

# One BLAS thread for each test process: they would otherwise fight over the cores.
test: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 4

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Each target sets up what it needs in .venv, from Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo up test soak containers lint proto

demo: .venv/with-default
	$(BIN)/tonfall demo

up: .venv/with-default
	$(BIN)/tonfall up

test: .venv/with-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

soak: .venv/with-test
	SOAK_TURNS=5000 $(BIN)/python -m pytest -s tests/end_to_end/test_soak.py

containers: .venv/with-test
	$(BIN)/python -m pytest -m containers tests/end_to_end/test_containers.py

lint: .venv/with-test .venv/with-train .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proto: .venv/with-default
	$(BIN)/python scripts/make_proto.py
	$(BIN)/python scripts/make_kubernetes.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Tonfall needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/with-default: pyproject.toml | $(BIN)/pip
	$(PIP) --editable .
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(PIP) --editable '.[$*]'
	@touch $@

# Each target sets up what it needs in .venv, from Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --prefer-binary --quiet --disable-pip-version-check
TORCH := torch==2.13.0+cpu

.PHONY: demo up test soak containers lint proto lock

demo: .venv/with-default
	$(BIN)/tonfall demo

up: .venv/with-default
	$(BIN)/tonfall up

test: .venv/with-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

soak: .venv/with-test
	SOAK_TURNS=5000 $(BIN)/python -m pytest -s tests/end_to_end/test_soak.py

# It needs the Dockerfile's Python: on the path, or as IMAGE_PYTHON=PROGRAM.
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

lock: .venv/with-test
	$(BIN)/python scripts/make_lock.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Tonfall needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/with-default: pyproject.toml | $(BIN)/pip
	$(PIP) --editable .
	@$(BIN)/python -c 'import pocketsphinx' 2>/dev/null || { command -v cc >/dev/null && $(PIP) pocketsphinx; } || echo >&2 \
		"PocketSphinx has no wheel for this Python, so texts will not be aligned, nor English be recognised without Whisper." \
		"To get it, delete .venv, and install a C compiler or run make PYTHON=python3.13."
	@touch $@

.venv/with-test: .venv/with-default
	@$(BIN)/python -c 'import pocketsphinx' 2>/dev/null || \
		{ echo >&2 "The tests need PocketSphinx. Delete .venv, and install a C compiler or run make PYTHON=python3.13."; exit 1; }
	$(PIP) --editable '.[test]'
	@touch $@

# On Linux, torch's CPU build comes from where pip is set up to look, or else from PyTorch's own index.
.venv/with-train: pyproject.toml | $(BIN)/pip
	$(PIP) --editable '.[train]'
	$(BIN)/python -c 'import torch' 2>/dev/null || $(PIP) $(TORCH) 2>/dev/null || \
		$(PIP) $(TORCH) --index-url https://download.pytorch.org/whl/cpu
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(PIP) --editable '.[$*]'
	@touch $@

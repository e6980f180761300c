PYTHON ?= python3
CORES ?= all
VENV ?= .venv
BIN := $(VENV)/bin
# The lock is complete, so pip need not resolve.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --no-deps
# Every job is a new Python, which would otherwise compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick coverage lint setup bench lock schema

run: setup
	$(BIN)/snakemake --cores $(CORES)

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

quick: setup
	$(BIN)/pytest --numprocesses 2 -m 'not slow'

coverage: setup
	$(BIN)/pytest --numprocesses 2 -m 'not slow' --cov windmatch --cov-report=
	@for floor in readers studies report; do \
	    echo "$$floor: $$($(BIN)/coverage report --include "*/windmatch/$$floor/*" --format total)%"; done

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules

setup: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "windmatch needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the locked dependencies into $(VENV) ..."
	$(INSTALL) --requirement requirements.lock
	$(INSTALL) --editable .
	@echo "Compiling them to bytecode ..."
	@$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' $(VENV)/lib src || true
	@touch $@

bench: setup
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.[bench]'
	$(BIN)/python benchmarks/wake_speed.py
	$(BIN)/python benchmarks/large_farms.py
	$(BIN)/python benchmarks/small_farms.py
	$(BIN)/python benchmarks/land_speed.py
	$(BIN)/python benchmarks/hours_speed.py
	$(BIN)/python benchmarks/terrain_speed.py
	$(BIN)/python benchmarks/workflow_speed.py
	$(BIN)/python benchmarks/job_needs.py
	$(BIN)/python benchmarks/optimiser_peers.py
	$(BIN)/python benchmarks/shear_speed.py
	$(BIN)/python benchmarks/table_speed.py

lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

schema: setup
	$(BIN)/python -m windmatch.config.reference

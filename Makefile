PYTHON ?= python3
BIN := .venv/bin

# Tests start many processes. Without cached bytecode, each would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint lowest coverage-study second-opinion screening-study replicate bench clean

demo: .venv/core
	@$(BIN)/genova run control_files/writing.yaml --quiet

test: .venv/dev
	$(BIN)/pytest -n auto --maxprocesses 4

# The readers' tests, with the lowest version of each library that pyproject.toml allows.
lowest: .venv/lowest/ready
	.venv/lowest/bin/python -m pytest -n auto --maxprocesses 4 tests/inputs/data/sources

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The next targets take minutes. Each rewrites the tables in its page under docs/.
# ONLY="standard hard" runs some groups of conditions: the modules in benchmarks/coverage/.
coverage-study: .venv/dev
	$(BIN)/python -m benchmarks.coverage_study $(ONLY)

second-opinion: .venv/dev
	$(BIN)/python -m benchmarks.second_opinion

screening-study: .venv/dev
	$(BIN)/python -m benchmarks.screening

replicate: .venv/dev
	$(BIN)/python -m benchmarks.replicate

bench: .venv/dev .venv/inspect
	$(BIN)/pip install --quiet generalizit
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable ".[dev]"
	@touch $@ .venv/core

# Inspect pins libraries that we use too, so the benchmark keeps it apart.
.venv/inspect: | $(BIN)/python
	$(PYTHON) -m venv $@
	$@/bin/pip install --quiet --disable-pip-version-check inspect-ai

# It waits for .venv itself: under `make --jobs`, two jobs that both create that folder can collide.
.venv/lowest/ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) -m tests.lowest formats > .venv/lowest/requirements.txt
	.venv/lowest/bin/pip install --quiet --disable-pip-version-check --no-compile \
		-r .venv/lowest/requirements.txt hypothesis odfpy openpyxl pandas polars pytest pytest-xdist xlwt
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info

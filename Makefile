PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo serve test test-slow test-all lint docs pictures setup bench bench-solver bench-cross-check bench-workbench

demo: setup
	rm -rf reports/demo
	$(BIN)/compliance demo reports/demo

# The demo is made only if it is not there, so that what was done in the browser stays.
serve: setup
	test -f reports/demo/audit.sqlite || { rm -rf reports/demo; $(BIN)/compliance demo reports/demo; }
	$(BIN)/compliance serve reports/demo $(ARGS)

# There is a worker for each core, so the threads of BLAS and Polars would only wait for one.
# The slow tests leave Polars its threads, as users have them: a result must not depend on their order.
test test-slow: export OPENBLAS_NUM_THREADS = 1
test: export POLARS_MAX_THREADS = 1
# Many tests start Python anew, and it should compile no file twice.
test test-slow: export PYTHONDONTWRITEBYTECODE =
test: OPTIONS = -m "not slow" -p one_core
test-slow: OPTIONS = -m slow
test test-slow: setup
	$(BIN)/python -m compileall -q compliance plugins
	$(BIN)/pytest -q -n auto --dist worksteal $(OPTIONS)

test-all: test test-slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/plain_code.py compliance plugins tools benchmarks examples
	$(BIN)/python tools/api_use.py plugins examples

docs: setup
	$(BIN)/python tools/reference.py

pictures: setup
	$(BIN)/python tools/pictures.py $(ARGS)

bench: setup
	$(BIN)/python -m compileall -q compliance plugins
	$(BIN)/python benchmarks/national.py

bench-solver: setup .venv/pandapipes/installed
	$(BIN)/python benchmarks/solver.py .venv/pandapipes/bin/python

bench-cross-check: setup
	$(BIN)/python -m compileall -q compliance plugins
	$(BIN)/python benchmarks/cross_check.py $(ARGS)

bench-workbench: setup
	$(BIN)/python -m compileall -q compliance plugins
	$(BIN)/python benchmarks/workbench.py $(ARGS)

setup: .venv/installed

.venv/pandapipes/installed: | .venv/installed
	$(PYTHON) -m venv .venv/pandapipes
	.venv/pandapipes/bin/pip install --quiet pandapipes numba
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

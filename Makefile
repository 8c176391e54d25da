PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench fuzz validate clean

run: .venv/.core
	@$(BIN)/rbd solve plants/foyers.yaml

test: .venv/.development
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# `make bench ONLY="solve adequacy"` runs some of them. TREES names a folder of fault trees.
bench: .venv-bench/.rivals
	.venv-bench/bin/python -m benchmarks $(ONLY)

fuzz: .venv/.development
	$(BIN)/python -m tests.fuzz.run --seconds $(or $(SECONDS),300)

# `make validate ONLY="rts hub"` runs some of them.
validate: .venv/.development
	$(BIN)/python -m tests.validate $(ONLY)

clean:
	rm -rf .venv .venv-bench dist .*_cache

# Dependency groups need pip 25.1.
%/pyvenv.cfg:
	$(PYTHON) -m venv $*
	$*/bin/python -m pip install --quiet "pip>=25.1"
.PRECIOUS: %/pyvenv.cfg

.venv/.core: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable .
	@$(BIN)/python -m compileall -q rbd_cli
	@touch $@

.venv/.development: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable ".[all]" --group test --group lint
	@$(BIN)/python -m compileall -q rbd_cli
	@touch $@

# The rival tools pin their own dependencies, so they get an environment to themselves.
.venv-bench/.rivals: pyproject.toml | .venv-bench/pyvenv.cfg
	.venv-bench/bin/pip install --quiet --editable ".[all]" --group bench
	@touch $@

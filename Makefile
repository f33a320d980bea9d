.DEFAULT_GOAL := help
.PHONY: help install demo load transform sandbox check status report test test-slow lint docs bench lock

PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PYTEST := $(BIN)/pytest -n 2 --dist loadfile

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-10s %s\n", $$1, $$2}' Makefile

install: $(INSTALLED) ## Build .venv from the lock; every other target does this when needed

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "usagemart needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	@echo "Installing into .venv, which takes a minute or two." >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --no-deps -r requirements.lock >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e . >&2
	@touch $@

demo: install ## Run the whole pipeline on simulated vendors; needs no keys
	@$(BIN)/usagemart demo $(ARGS)

load: install ## Extract, transform, test and publish; flags go in ARGS="--vendor yappr"
	@$(BIN)/usagemart load $(ARGS)

transform: install ## Run dbt and publish, without asking any vendor
	@$(BIN)/usagemart transform $(ARGS)

sandbox: install ## Copy the data for `dbt build --target dev`
	@$(BIN)/usagemart sandbox $(ARGS)

check: install ## Try each configured credential
	@$(BIN)/usagemart check $(ARGS)

status: install ## Show each account's last success, data through and last error
	@$(BIN)/usagemart status $(ARGS)

report: install ## Write data/report.html from the published file
	@$(BIN)/usagemart report $(ARGS)

test: install ## Run the tests, but for the slow ones
	$(PYTEST) -m "not slow" $(ARGS)

# By default a file of one long test would start last, and leave the other worker idle.
test-slow: install ## Run the long suites of faults and histories
	$(PYTEST) --no-loadscope-reorder -m slow $(ARGS)

lint: install ## Run ruff, mypy, import-linter and sqlfluff
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sqlfluff lint --processes 2 dbt_project/models dbt_project/tests

docs: install ## Write dbt's browsable reference of every model and column
	cd dbt_project && ../$(BIN)/dbt docs generate --static --empty-catalog --no-compile --target memory
	@echo "Open dbt_project/target/static_index.html"

bench: install ## Measure speed and memory beside other ways; ARGS="extract scale" picks cases
	@$(BIN)/python -m tests.benchmarks $(ARGS)

lock: ## Resolve pyproject.toml into requirements.lock; needs uv
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml -o requirements.lock

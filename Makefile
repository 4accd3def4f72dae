# Keep to what GNU make 3.81 has, since macOS ships it. The logic is in tools/.
PYTHON ?= python3
PROFILE ?= paper
BUILD ?= _build
PORT ?= 8000
PY := .venv/bin/python

# What the user types reaches the tools through the environment, unexpanded by make or the shell.
SETTINGS := FIG PARAMS PARAMETERS PROFILE BUILD REPOSITORY SCHEDULER PORT
$(foreach name,$(SETTINGS),$(eval override $(name) := $$(value $(name))))
export $(SETTINGS)

NEEDS = @$(PYTHON) -I -S tools/environment.py
DASK = $(if $(SCHEDULER)$(HOPPING_SCHEDULER),dask)
TOOLS = @$(PY) -m tools --build="$$BUILD" --profile="$$PROFILE" --scheduler="$$SCHEDULER"
BOOK = --parameters="$$PARAMETERS" --repository="$$REPOSITORY"
FOLDERS = @$(PYTHON) -I tools/folders.py

.PHONY: help book pdf figure figures serve lab test test-fast lint bench baseline lock clean distclean
.NOTPARALLEL:

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-10s %s\n", $$1, $$2}' Makefile

book: ## build the book [PROFILE=quick|deep] [PARAMETERS=my.yml] [SCHEDULER=address]
	$(NEEDS) book $(DASK)
	$(TOOLS) book $(BOOK)

pdf: ## build the book, and as PDFs all of it and a short article
	$(NEEDS) book pdf $(DASK)
	$(TOOLS) pdf $(BOOK)

figure: ## run one notebook: FIG=fig03 [PARAMS="d=1e4 collisions=1e7"]
	$(NEEDS) book $(DASK)
	$(TOOLS) figure --name="$$FIG" --params="$$PARAMS"

figures: ## list the notebooks and their parameters
	$(NEEDS) book
	$(TOOLS) figures

serve: ## preview the built book [PORT=8000]
	$(FOLDERS) serve "$$BUILD" "$$PORT"

lab: ## open the notebooks in JupyterLab
	$(NEEDS) book lab
	$(TOOLS) lab -- $(LAB_OPTIONS)

test: ## run all the tests
	$(NEEDS) book pdf lab dask test
	$(PY) -m pytest -n 2

test-fast: ## run the tests that take under a minute together
	$(NEEDS) book test
	$(PY) -m pytest -n 2 -m "not slow"

lint: ## run ruff, mypy and import-linter
	$(NEEDS) book pdf lab dask test
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	.venv/bin/lint-imports --no-cache

bench: ## measure speed and memory against the targets
	$(NEEDS) book
	@$(PY) -m benchmarks

baseline: ## for authors: accept the notebooks as they stand as those that the text describes
	$(NEEDS) book
	$(TOOLS) baseline

lock: ## update requirements.lock from pyproject.toml (needs uv)
	uv pip compile --quiet --universal --all-extras --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

clean: ## remove the site and the executed notebooks; keep the finished simulations
	$(FOLDERS) clean "$$BUILD"

distclean: ## remove everything generated, and the environment
	$(FOLDERS) distclean "$$BUILD"

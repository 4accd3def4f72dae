# Without make, `python make.py paper STRICT=1` does the same. The logic is in tools/targets.py.
#
#   help       list these targets
#   paper      the paper alone: its 15 results, their verdicts and a short site
#   verify     simulate the paper afresh, and compare it with the published numbers [FIG=table1]
#   book       build the book [PROFILE=quick|deep] [PARAMETERS=my.yml] [SCHEDULER=address] [STRICT=1]
#   pdf        build the book, and as PDFs all of it and a short article; `make paper pdf` prints the paper alone
#   figure     run notebooks: FIG=fig03 [PARAMS="d=1e4"] [SWEEP="d=[10, 1e3] n=[20, 40]"] [MORE=4] [STYLE=my.mplstyle]
#   figures    list the notebooks; with FIG=fig03, its parameters
#   serve      preview the site that was last built [PORT=8000]
#   lab        open the explorer, with sliders for every notebook, in JupyterLab
#   test       run all the tests
#   test-fast  run the tests that take under a minute together
#   lint       run ruff, mypy and import-linter
#   bench      measure speed and memory against the targets
#   baseline   for authors: accept the notebooks as those that the text describes, and publish the paper's numbers
#   clean      remove the site and the executed notebooks; keep the finished simulations
#   distclean  remove everything generated in BUILD, and the environment
#
# Keep to what GNU make 3.81 has, since macOS ships it.

TARGETS := help paper verify book pdf figure figures serve lab test test-fast lint bench baseline clean distclean

# What the user types reaches Python through the environment, unexpanded by make or the shell.
TYPED := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),$(name)))
$(foreach name,$(filter-out PYTHON,$(TYPED)),$(eval override $(name) := $$(value $(name))))
NAMES := $(addsuffix =,$(TYPED) $(if $(PYTHON),PYTHON))
export $(TYPED) NAMES
PYTHON ?= python3

.PHONY: $(TARGETS) lock
.NOTPARALLEL:

# With exec, a signal that make passes on reaches the work itself, and not only a shell.
$(TARGETS):
	@exec $(PYTHON) -I -S make.py $@ --from-make $(if $(filter paper,$(MAKECMDGOALS)),--paper) $$NAMES

# For authors: update requirements.lock from pyproject.toml. It needs uv.
lock:
	uv pip compile --quiet --universal --all-extras --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

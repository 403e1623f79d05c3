# Every target sets up what it needs in .venv, at the versions in requirements.lock, and installs
# nowhere else. If the environment of environment.yml is active, the notebooks' targets use that.
PYTHON ?= python3
RUN := .venv/bin/python -m
PYTEST := pytest -q -n auto --maxprocesses 8 --dist loadgroup --no-loadscope-reorder
NBVAL := --nbval --nbval-current-env
# Where `make figures` writes. The executed notebooks are kept out of the committed folder.
OUTPUT = figures
EXECUTED = $(if $(filter figures figures/ ./figures,$(OUTPUT)),--executed build/notebooks)
# Named after this folder, so that a moved or copied checkout installs itself again.
INSTALLED := .venv/installed-$(firstword $(shell pwd | cksum))

# That environment is known by what it holds, whatever its name: this checkout, and its tools.
IS_OURS := import os, sys; from importlib.util import find_spec as find; \
	tools = all(map(find, ["ekpaper", "jupyterlab", "nbval", "pandas", "xdist"])); \
	sys.exit(not (tools and os.path.samefile(find("ekpaper").origin, "ekpaper/__init__.py")))
CONDA := $(shell test -n "$$CONDA_PREFIX" && \
	"$$CONDA_PREFIX/bin/python" -I -c '$(IS_OURS)' 2>/dev/null && echo yes)
EITHER := $(if $(CONDA),"$$CONDA_PREFIX/bin/python" -m,$(RUN))
UNLESS_CONDA = $(if $(CONDA),,$(INSTALLED)-$(1))

# Other environments' kernels and plotting settings must not leak in.
export JUPYTER_PREFER_ENV_PATH := 1
unexport JUPYTER_PATH MPLBACKEND

.PHONY: help figures test test-quick test-notebooks lint accept notebooks html lab bench lock clean
.PRECIOUS: $(INSTALLED)-%
.NOTPARALLEL:

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

figures: $(call UNLESS_CONDA,base) ## regenerate every figure and table, and the scorecard, in figures/ or in OUTPUT=folder
	@rm -f build/notebooks/*.py
	$(EITHER) ekpaper reproduce --output "$(OUTPUT)" $(EXECUTED)

test: lint ## run every check
	$(RUN) $(PYTEST) $(NBVAL)

test-quick: $(INSTALLED)-test ## run ruff, and the tests that need no notebook, kernel or installation
	$(RUN) ruff check .
	$(RUN) $(PYTEST) -m "not slow"

test-notebooks: $(call UNLESS_CONDA,test) ## check the notebook pairs, and their stored outputs with nbval
	$(EITHER) $(PYTEST) $(NBVAL) notebooks tests/project/test_pairs.py

lint: $(INSTALLED)-test $(INSTALLED)-html ## run ruff and mypy
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

# For contributors only, so `make help` leaves it out: see docs/extending.md.
accept: $(call UNLESS_CONDA,base)
	$(EITHER) tools.accept

notebooks: $(call UNLESS_CONDA,base) ## execute notebooks/*.py and store the outputs in notebooks/*.ipynb
	$(EITHER) tools.refresh_notebooks

html: $(INSTALLED)-html ## build the static site in build/html
	$(RUN) sphinx -q -E -W --keep-going -c docs -d build/doctrees . build/html
	@echo "Open build/html/index.html in a browser."

lab: $(call UNLESS_CONDA,lab) ## open 00_start in JupyterLab
	$(EITHER) jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_start.ipynb $(LAB_OPTIONS)

bench: $(INSTALLED)-bench ## measure speed and accuracy beside other tools; BENCH=tracks runs one part
	$(RUN) benchmarks.run build/bench $(BENCH)

lock: ## update requirements.lock from pyproject.toml (needs uv)
	uv pip compile -q --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

clean: ## remove the environment, the caches and build/; figures/ and results/ stay
	rm -rf .venv build dist .mypy_cache .pytest_cache .ruff_cache
	find . -name __pycache__ -type d -prune -exec rm -r {} +

$(INSTALLED)-%: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "ekpaper needs Python 3.11 or later: try make PYTHON=python3.11"; exit 1; }
	test -e .venv/bin/pip || $(PYTHON) -m venv .venv
	$(RUN) pip install -q --disable-pip-version-check -c requirements.lock \
		-e '.$(filter-out [base],[$*])'
	@$(RUN) compileall -q ekpaper # as pip does for a wheel, so that every kernel starts sooner
	@touch $@

# Every target sets up what it needs in .venv, at the versions in requirements.lock.
PYTHON ?= python3
RUN := .venv/bin/python -m
PYTEST := $(RUN) pytest -q -n auto --maxprocesses 8 --dist loadgroup --no-loadscope-reorder \
	--nbval --nbval-current-env
# Asked of the command, which leaves out a reader's copies.
NOTEBOOKS = $$($(RUN) ekpaper list | sed -n 's|^\([0-9][^:]*\):.*|notebooks/\1.ipynb|p')
# Named after this folder, so that a moved or copied checkout installs itself again.
INSTALLED := .venv/installed-$(firstword $(shell pwd | cksum))

# Other environments' kernels and plotting settings must not leak in.
export JUPYTER_PREFER_ENV_PATH := 1
unexport JUPYTER_PATH MPLBACKEND

.PHONY: help figures test test-notebooks lint notebooks html lab bench lock clean
.PRECIOUS: $(INSTALLED)-%
.NOTPARALLEL:

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

figures: $(INSTALLED)-base ## regenerate every figure and table, and the scorecard, in figures/
	$(RUN) ekpaper reproduce --output figures --executed build/notebooks

test: lint ## run every check
	$(PYTEST) $(NOTEBOOKS) tests ekpaper docs README.md

test-notebooks: $(INSTALLED)-test ## check the notebook pairs, and their stored outputs with nbval
	$(PYTEST) $(NOTEBOOKS) tests/project/test_pairs.py

lint: $(INSTALLED)-test $(INSTALLED)-html ## run ruff and mypy
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

notebooks: $(INSTALLED)-base ## execute notebooks/*.py and store the outputs in notebooks/*.ipynb
	$(RUN) tests.refresh_notebooks

html: $(INSTALLED)-html ## build the static site in build/html
	$(RUN) docs.build_site build/html

lab: $(INSTALLED)-lab ## open 00_start in JupyterLab
	$(RUN) jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_start.ipynb $(LAB_OPTIONS)

bench: $(INSTALLED)-bench ## time the solvers against each other, the first release, an FFT and pycaputo
	$(RUN) benchmarks.run build/bench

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
	@touch $@

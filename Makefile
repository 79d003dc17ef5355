# `make` builds .venv from pinned versions and runs the default studies.
PYTHON ?= python3
# More options for Snakemake, such as -p to print each job.
OPTIONS ?=
STUDIES ?= $(notdir $(patsubst %/config.yaml,%,$(wildcard studies/*/config.yaml)))
BENCHMARKS ?= $(basename $(notdir $(wildcard benchmarks/[a-z]*.py)))
# With DATA, the studies read their files from that folder and download nothing.
DATA_OPTIONS = $(if $(DATA),--config "data_dir=$(abspath $(DATA))" offline=true)

BIN = .venv/bin
READY = .venv/installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all test test-slow lint studies benchmark reference pictures pins

all: $(READY)
	@$(BIN)/snakemake --cores all $(OPTIONS)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed: make PYTHON=...')"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/pytest -q tests/workflow/test_rules.py -k lint

studies: $(READY)
	@failed=; for study in $(STUDIES); do \
		echo "== $$study"; \
		$(BIN)/snakemake --cores all --directory studies/$$study $(OPTIONS) $(DATA_OPTIONS) \
			|| failed="$$failed $$study"; \
	done; \
	test -z "$$failed" || { echo "These studies failed:$$failed" >&2; exit 1; }

benchmark: $(READY)
	@set -e; for script in $(BENCHMARKS:%=benchmarks/%.py); do \
		echo "== $$script"; \
		OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 DATA="$(DATA)" $(BIN)/python $$script; \
	done

reference: $(READY)
	$(BIN)/python -m cropcopula.cli.reference

pictures: all
	docs/images/redraw

pins: $(READY)
	{ head -n 1 constraints.txt; $(BIN)/python -m pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

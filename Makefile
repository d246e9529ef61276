PYTHON ?= python3
TESTS ?= -n auto
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --no-build-isolation --editable
BUILD_NEEDS := import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"])
# The libraries install while the simulator compiles.
AT_ONCE := @$(MAKE) --no-print-directory --jobs=2
AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: run set-up set-up-dev compile test test-lowest lint reference fingerprints bench

run:
	$(AT_ONCE) set-up
	$(BIN)/beltsim run mine --out results/mine

set-up: compile .venv/.installed
set-up-dev: compile .venv/.installed-dev

compile: .venv/.can-build
	@$(BIN)/python -m simulator.compiler

test:
	$(AT_ONCE) set-up-dev
	$(BIN)/pytest -n auto -q

# The tests on the oldest dependencies that pyproject.toml allows. It takes minutes, so CI leaves it out.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) tests/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	.venv-lowest/bin/pytest -q $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.stack_names

reference: .venv/.installed
	$(BIN)/python docs/make_reference.py

# Only for a change that is meant to move seeded results. Its commit says why they moved.
fingerprints: set-up
	$(BIN)/python -m tests.fingerprints.cases

bench: .venv/.installed-bench compile
	$(BIN)/python -m benchmarks.ns3_agreement
	$(BIN)/python -m benchmarks.acknowledged
	$(BIN)/python -m benchmarks.since_release
	$(BIN)/python -m benchmarks.last_release
	$(BIN)/python -m benchmarks.frame_cost
	$(BIN)/python -m benchmarks.formed_cost
	$(BIN)/python -m benchmarks.formed_testbed
	$(BIN)/python -m benchmarks.lpl_trains
	$(BIN)/python -m benchmarks.belt_readings
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.own_code
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.lifetime_cost
	$(BIN)/python -m benchmarks.rollout_cost
	$(BIN)/python -m benchmarks.waveguide
	$(BIN)/python -m benchmarks.verdicts

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.can-build: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet "editables<1" $$($(BIN)/python -c '$(BUILD_NEEDS)')
	touch $@

.venv/.installed: .venv/.can-build
	$(INSTALL) .
	touch $@

.venv/.installed-dev: .venv/.can-build
	$(INSTALL) ".[dev]"
	touch $@ .venv/.installed

.venv/.installed-bench: .venv/.can-build
	test -e /usr/include/ns3/lr-wpan-module.h || { \
		$(AS_ROOT) apt-get update -qq && $(AS_ROOT) apt-get install -y -qq g++ libns3-dev libgsl-dev; }
	$(INSTALL) ".[bench]"
	touch $@ .venv/.installed

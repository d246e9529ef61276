PYTHON ?= python3
BIN := .venv/bin
AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: run test lint reference bench

run: .venv/.installed
	$(BIN)/beltsim run mine --out results/mine

test: .venv/.installed-dev
	$(BIN)/pytest -n auto -q

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: .venv/.installed
	$(BIN)/python docs/make_reference.py

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks.ns3_agreement
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.scale

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/.installed

.venv/.installed-bench: pyproject.toml | $(BIN)/python
	test -e /usr/include/ns3/lr-wpan-module.h || { \
		$(AS_ROOT) apt-get update -qq && $(AS_ROOT) apt-get install -y -qq g++ libns3-dev libgsl-dev; }
	$(BIN)/pip install --quiet --editable ".[bench]"
	touch $@ .venv/.installed

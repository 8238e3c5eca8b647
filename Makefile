PYTHON ?= python3
BIN := .venv/bin
RP2350JS := 2.0.1
# The tests run in a random order. To repeat one: make test SEED=123
SEED := $(shell $(PYTHON) -c "import random; print(random.randrange(10**6))")
PYTEST = pytest -q -n auto --dist loadgroup --random-order-seed=$(SEED)
QUICK := -m "not install and not firmware"

.PHONY: demo test test-firmware test-install test-boot coverage lint mpy bench firmware

demo: .venv/base
	@$(BIN)/tps61xx demo

test: .venv/dev node_modules/.rp2350js-$(RP2350JS)
	$(BIN)/$(PYTEST) $(QUICK)

test-firmware: .venv/dev
	$(BIN)/$(PYTEST) -m firmware

test-install: .venv/dev
	$(BIN)/pytest -q -n auto -m install

test-boot: .venv/dev
	$(BIN)/pytest -q -m boot tests/boot

coverage: .venv/dev
	rm -rf build/coverage
	mkdir -p build/coverage
	$(BIN)/coverage run -m $(PYTEST) $(QUICK)
	$(BIN)/coverage combine -q
	$(BIN)/coverage report

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python tests/hosts/check_types.py

mpy: .venv/dev
	rm -rf build/mpy
	$(BIN)/python -c "from tps61xx_hil._driver import write_compiled; write_compiled('build/mpy')"
	@echo "Copy build/mpy/tps61xx to a MicroPython board's lib."

bench: .venv/dev
	$(BIN)/python benchmarks/pico.py
	$(BIN)/python benchmarks/bitbang.py
	$(BIN)/python benchmarks/captures.py
	$(BIN)/python benchmarks/simulator.py
	$(BIN)/python benchmarks/jumble.py
	$(BIN)/python benchmarks/set.py
	$(BIN)/python benchmarks/summary.py
	$(BIN)/python benchmarks/escapes.py

firmware: .venv/dev
	$(BIN)/python -m tps61xx_hil.emulator

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Only the Pico 2's tests need it, and without it they skip and say why.
node_modules/.rp2350js-%:
	@if command -v npm >/dev/null; then \
	  npm install --prefix . --no-save --no-package-lock --ignore-scripts --no-audit --no-fund \
	    --loglevel error rp2350js@$* && touch $@ || echo "rp2350js could not be installed."; \
	fi

.venv/base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --disable-pip-version-check -e .
	@touch $@

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --disable-pip-version-check -e ".[dev]"
	@touch $@ .venv/base

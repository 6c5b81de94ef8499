# `make run` and `make test` each set up all that they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin

LOWEST ?= .venv/lowest
INSTALL := -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-lowest lint benchmarks pictures browser

run: .venv/running
	$(BIN)/python app.py $(ARGS)

test: .venv/developing browser
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

# The same tests with each library at the lower bound that pyproject.toml gives it.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest $(ARGS)

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/developing browser
	$(BIN)/python -m benchmarks $(ARGS)

pictures: .venv/developing browser
	$(BIN)/python -m scripts.draw_pictures $(ARGS)

# The system's Chromium if there is one, else Playwright's own, else (as root) Debian's package.
browser: .venv/developing
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| $(BIN)/python -m playwright install chromium \
		|| (apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-liberation)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("msdash needs Python 3.11 or later. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || (rm -rf .venv && exit 1)

# Not every machine has a wheel of every pin: Intel Macs have none of llvmlite after 0.45.
.venv/running: requirements.txt | $(BIN)/python
	@echo "Installing msdash's libraries into .venv. This takes a minute or two, once."
	$(BIN)/python $(INSTALL) --only-binary :all: -r requirements.txt || { \
		echo "The tested versions could not be installed. Taking the newest that this machine has."; \
		$(BIN)/python $(INSTALL) --prefer-binary --editable .; }
	$(BIN)/python $(INSTALL) --no-deps --editable .
	$(BIN)/python -m compileall -q msdash
	@touch $@

.venv/developing: requirements-dev.txt .venv/running
	sed '/^-r /d' requirements-dev.txt > .venv/tools.txt
	$(BIN)/python $(INSTALL) -r .venv/tools.txt
	@touch $@

$(LOWEST)/installed: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n 's/^    "\([A-Za-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/lowest.txt
	sed '/^-r /d' requirements-dev.txt >> $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python $(INSTALL) --no-compile --only-binary :all: -r $(LOWEST)/lowest.txt
	@touch $@

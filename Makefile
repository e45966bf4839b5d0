PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test check-install check-commands bench screenshots

# ARGS goes to the command, as in: make run ARGS="--port 9000 --no-browser"
run: $(VENV)/.installed
	$(BIN)/bondscope $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder $(ARGS)

# ARGS names parts, as in: make bench ARGS="update browser --quick"
bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# ARGS names a folder to draw in, in place of docs/images.
screenshots: $(VENV)/.installed-dev
	$(BIN)/python -m tests.browser.screenshots $(ARGS)

check-commands: $(VENV)/.installed-dev
	PYTHONPATH=. $(BIN)/python .ci/check_commands.py

check-install:
	$(PYTHON) .ci/check_install.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Bondscope needs Python 3.11 or later. Name one: make PYTHON=python3.12 run"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed

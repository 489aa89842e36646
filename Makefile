# Pass options through ARGS, as in: make book ARGS="--profile quick"
VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: book pdf test lab

book: $(VENV)/installed
	$(BIN)/python -m goldvol build $(ARGS)

pdf: $(VENV)/installed-pdf
	$(BIN)/python -m goldvol build --pdf $(ARGS)

test: $(VENV)/installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(ARGS)

lab: $(VENV)/installed-lab
	$(BIN)/python -m goldvol notebooks lab
	$(BIN)/python -m jupyterlab lab $(ARGS)

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'goldvol needs Python 3.11 or later.')"
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the pinned packages. This takes a few minutes, once."
	$(INSTALL) ".[test]"
	$(PYTHON) -c "open('$@', 'w').close()"

$(VENV)/installed-pdf: $(VENV)/installed
	$(INSTALL) ".[pdf]"
	$(BIN)/python -c "import shutil, sys; sys.exit(not shutil.which('chromium'))" || $(BIN)/python -m playwright install chromium
	$(PYTHON) -c "open('$@', 'w').close()"

$(VENV)/installed-lab: $(VENV)/installed
	$(INSTALL) ".[lab]"
	$(PYTHON) -c "open('$@', 'w').close()"

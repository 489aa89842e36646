# Pass options through ARGS, as in: make book ARGS="--profile quick"
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: book test lab

book: .venv/installed
	$(BIN)/python -m goldvol build $(ARGS)

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(ARGS)

lab: .venv/installed-lab
	$(BIN)/python -m goldvol notebooks lab
	$(BIN)/python -m jupyterlab lab $(ARGS)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'goldvol needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned packages. This takes a few minutes, once."
	$(INSTALL) ".[test]"
	$(PYTHON) -c "open('$@', 'w').close()"

.venv/installed-lab: .venv/installed
	$(INSTALL) ".[lab]"
	$(PYTHON) -c "open('$@', 'w').close()"

PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
MARKED ?= not slow
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
STAGES := core train quantize codegen firmware host
PIP := $(BIN)/python -m pip install --config-settings editable_mode=strict
QUIETLY := > $(VENV)/pip.log 2>&1 || { cat $(VENV)/pip.log; exit 1; }

.PHONY: demo test test-all bench ecg-monitor docs lint format install clean FORCE

demo: install
	$(BIN)/hartool demo -o build/demo

test: install
	$(BIN)/python -m pytest -n auto --dist loadgroup -m "$(MARKED)" $(ARGS)

test-all:
	$(MAKE) test MARKED=

# It needs arm-none-eabi-gcc, qemu-system-arm, and HAPT in $HARTOOL_DATA or from `hartool data get hapt`.
bench: install
	$(BIN)/python -m pip install --quiet emlearn
	$(BIN)/python benchmarks/performance.py $(ARGS)

# It needs mitdb, qtdb, nstdb, afdb and nsrdb in $HARTOOL_DATA or from `hartool data get`.
ecg-monitor: install
	$(BIN)/python benchmarks/monitor/rebuild.py

docs: install
	$(BIN)/python manual/generate.py
	$(BIN)/mkdocs build --strict

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

install: $(VENV)/linked

$(VENV)/installed-$(EXTRAS): pyproject.toml
	@echo "Installing hartool and its dependencies into $(VENV); the first time takes a few minutes."
	@test -d $(BIN) || $(PYTHON) -m venv $(VENV)
	@$(PIP) --editable '.[$(EXTRAS)]' $(QUIETLY)
	@touch $@

# A strict editable install links each file, so it is redone when the list of files changes.
$(VENV)/linked: $(VENV)/installed-$(EXTRAS) FORCE
	@find $(STAGES) -type f ! -name '*.pyc' | sort > $@.new
	@if cmp -s $@.new $@ && test -d build; then rm $@.new; else \
	  $(PIP) --no-deps --no-build-isolation --editable . $(QUIETLY); mv $@.new $@; fi

clean:
	rm -rf $(VENV) build dist *.egg-info

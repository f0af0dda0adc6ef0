# make python   the package in build/python, for PYTHONPATH; `pip install` takes the library from there

PYTHON ?= /usr/bin/python3
PYTHON_PACKAGE := $(patsubst %,$(BUILD)/%,$(wildcard python/padewave/*.py python/padewave/*.t*) \
                                          python/padewave/libpadewave.so)

.PHONY: python
python: $(PYTHON_PACKAGE)

$(BUILD)/python/padewave/libpadewave.so: $(SHARED)
	@mkdir -p $(@D)
	@objcopy --strip-debug $< $@

$(BUILD)/python/%: python/%
	@install -D -m 644 $< $@

# Each file of Python tests becomes a program for scripts/run-tests.sh.
$(BUILD)/tests/python/%: tests/python/%.py $(PYTHON_PACKAGE)
	@mkdir -p $(@D)
	@printf '#!/bin/sh\nBUILD="%s" PYTHONPATH="%s" exec %s -B tests/python/runner.py %s "$$@"\n' \
	    "$(abspath $(BUILD))" "$(abspath $(BUILD))/python" "$(PYTHON)" $* >$@
	@chmod +x $@

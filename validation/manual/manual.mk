# make manual   reruns the tutorial and the examples, and puts their output, pictures and times in docs/
#   E="tutorial cavity" picks among `tutorial`, `method` and the examples' names.

.PHONY: manual run-manual
manual:
	@scripts/packages.sh install build run test
	@$(MAKE) run-manual

run-manual: $(PROGRAM) python
	@BUILD=$(abspath $(BUILD)) $(PYTHON) -B validation/manual/regenerate.py $(E)

# make validate-sweep   solves random decks with known solutions; SEEDS=1-500 picks them, KIND=disc one kind

SWEEP := $(BUILD)/validation/sweep/sweep
SEEDS ?= 1-500

$(SWEEP): $(call objects,$(call sources,validation/sweep)) $(BUILD)/obj/tests/support.a $(ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) $^ $(MUMPS) $(LIBRARIES) -lcmocka -o $@

.PHONY: validate-sweep
validate-sweep: $(PROGRAM) $(SWEEP)
	@PADEWAVE=$(abspath $(PROGRAM)) $(SWEEP) $(SEEDS) $(KIND)

$(BUILD)/tests/run/test_sweep: | $(SWEEP)

# make validate-tables   prints expected values of the companion and splitting methods beside measured ones

TABLES := $(BUILD)/validation/tables/tables

$(TABLES): $(call objects,$(call sources,validation/tables) tests/support/matrices.c) $(ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) $^ $(MUMPS) $(LIBRARIES) -o $@

.PHONY: validate-tables
validate-tables: $(TABLES)
	@$(TABLES)

$(BUILD)/tests/system/test_tables: | $(TABLES)

# make validate   regenerates the tables and figures of docs/validation.md in $(BUILD)/validation/published
#                 CASE="2 curves" picks among 1 2 3 4 curves dispersion tables sweep; SCHEMES=A,B picks the schemes

CASE ?= dispersion curves 1 2 3 4 tables sweep

.PHONY: validate
validate: $(PROGRAM)
	@validation/published/validate.sh $(PROGRAM) $(BUILD)/validation/published "$(SCHEMES)" $(filter-out tables sweep,$(CASE))
	@$(if $(filter tables,$(CASE)),$(MAKE) validate-tables)
	@$(if $(filter sweep,$(CASE)),scripts/packages.sh install build test && $(MAKE) validate-sweep)

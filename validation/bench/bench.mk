# make bench   measures speed and memory; B="names" picks sections, SPECFEM2D="folders" adds the peer
#              MARMOUSI=file adds that model, DEVITO=python that peer, and RELEASE=program an earlier padewave
# make refit   fits the constants of src/plan/rates.h to timed runs; WRITE=1 puts them there

BENCH := $(BUILD)/validation/bench
BENCH_SECTIONS := $(call sources,validation/bench/sections)

$(BENCH)/bench: $(call objects,$(BENCH_SECTIONS))
$(BENCH)/explicit_rate $(BENCH)/library_overhead: $(BENCH)/%: $(BUILD)/obj/validation/bench/%.o
$(BENCH)/bench $(BENCH)/explicit_rate $(BENCH)/library_overhead: $(BUILD)/obj/tests/support.a $(ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) $(filter %.o,$^) $(filter %.a,$^) $(MUMPS) $(LIBRARIES) -lcmocka -o $@

.PHONY: bench bench-programs refit
bench-programs: $(PROGRAM) $(BENCH)/bench $(BENCH)/explicit_rate $(BENCH)/library_overhead

bench:
	@scripts/packages.sh install build run test
	@$(MAKE) bench-programs
	@PADEWAVE=$(abspath $(PROGRAM)) SPECFEM2D="$(SPECFEM2D)" $(BENCH)/bench $(BENCH) $(B)

refit:
	@scripts/packages.sh install build test
	@$(MAKE) all
	@/usr/bin/python3 validation/bench/refit_costs.py $(PROGRAM) $(if $(WRITE),--write)

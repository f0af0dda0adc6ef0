# make fuzz   runs libFuzzer, with ASan and UBSan, on each tests/fuzz/fuzz_NAME.c in turn
#   SECONDS=600 is the time for each; T=text picks targets by name.
#   $(BUILD)/fuzz/corpus/NAME grows from tests/fuzz/seeds/NAME, and is kept between runs.
#   An input that fails is saved in $(BUILD)/fuzz/findings. To replay it: $(BUILD)/fuzz/fuzz_NAME FILE

SECONDS := 600
FUZZ := $(BUILD)/fuzz
FUZZ_CC := clang
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(sort $(wildcard tests/fuzz/fuzz_*$(T)*.c)))
# HDF5 and matio trust what a file says, and soon fail in their own code. So they run only if T picks them.
FUZZ_NAMES := $(filter-out $(if $(T),,hdf5 matlab),$(FUZZ_NAMES))
FUZZ_PARSERS := $(call sources,src/base src/problem src/input mesh) $(wildcard src/system/matrix*.c) src/system/files.c src/system/coefficient.c

$(FUZZ)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc    $< (fuzz)"
	@$(FUZZ_CC) $(filter-out -fopenmp,$(LANGUAGE)) $(FOR_CLANG) $(FUZZ_FLAGS) -MMD -MP -c $< -o $@

$(FUZZ)/parsers.a: $(FUZZ_PARSERS:%.c=$(FUZZ)/obj/%.o)
	@rm -f $@
	@$(AR) qcs $@ $^

# The plain archive supplies whatever else the parsers refer to.
$(FUZZ)/fuzz_%: $(FUZZ)/obj/tests/fuzz/fuzz_%.o $(FUZZ)/parsers.a $(ARCHIVE)
	@$(FUZZ_CC) $(FUZZ_FLAGS) $^ -Wl,--as-needed $(MUMPS) $(LIBRARIES) -l:libgomp.so.1 -o $@

.PHONY: fuzz run-fuzzers
fuzz:
	@scripts/packages.sh install build fuzz
	@$(MAKE) run-fuzzers

run-fuzzers: $(FUZZ_NAMES:%=$(FUZZ)/fuzz_%)
	@tests/fuzz/run.sh $(FUZZ) $(SECONDS) $(FUZZ_NAMES)

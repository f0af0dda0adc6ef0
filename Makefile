# make            build build/padewave; names missing packages and installs none
# make demo       install what is missing, build, and solve the resonant cavity
# make test       install what is missing and run the tests; T=text picks programs by path
# make lint       clang-format, clang-tidy, shellcheck, flake8 and mypy; F=files picks the files
# make fuzz       libFuzzer on each parser; see tests/fuzz/fuzz.mk
# Switches: BUILD=folder, CHECKS=1 (assertions), SANITIZE=1 (those, ASan and UBSan), WERROR=1, CC, CFLAGS.
# Libraries in other places, or by other names: PKG_CONFIG_PATH, CPPFLAGS, LDFLAGS, MUMPS.

BUILD ?= build
CFLAGS ?= -O2 -g
MAKEFLAGS += --no-print-directory $(if $(MAKELEVEL:0=),,-j$(shell nproc))
.DELETE_ON_ERROR:
.SECONDARY:

PKG_CONFIG_MODULES := openblas lapacke mpfr yaml-0.1 muparser cairo libpng hdf5 sndfile
# What pkg-config says of the modules; if it lacks any, of each in turn, with the command $(2) for those.
module_flags = $(shell pkg-config $(1) $(PKG_CONFIG_MODULES) 2>/dev/null || \
                       for name in $(PKG_CONFIG_MODULES); do pkg-config $(1) $$name 2>/dev/null || $(2); done)
SYSTEM_INCLUDES := $(patsubst -I%,-isystem %,$(call module_flags,--cflags,true)) -isystem /usr/include/suitesparse
LIBRARIES := -lcholmod -lumfpack -lsuitesparseconfig -lmpc -lmatio -lgif -lz \
             $(call module_flags,--libs,echo -l$$name | sed 's/^-llib/-l/; s/-0.1$$//') -lm
MUMPS := -ldmumps_seq -lzmumps_seq

LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp -I. -Isrc -Iinclude $(SYSTEM_INCLUDES)
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wno-missing-field-initializers $(if $(WERROR),-Werror)
# Glibc may define CMPLX for gcc alone.
FOR_CLANG := '-DCMPLX(x,y)=__builtin_complex((double)(x),(double)(y))'
DIALECT := $(if $(findstring clang,$(shell $(CC) --version 2>/dev/null)),$(FOR_CLANG))
SANITIZERS := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
COMPILE = $(CC) $(LANGUAGE) $(DIALECT) $(WARNINGS) $(SANITIZERS) -fPIC -fvisibility=hidden -fno-math-errno -MMD -MP \
          $(if $(SANITIZE)$(CHECKS),-DPDW_CHECKS) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp $(SANITIZERS) $(CFLAGS) $(LDFLAGS)
export PROBE_CC := $(CC) $(SYSTEM_INCLUDES) $(CPPFLAGS) $(LDFLAGS)
export PROBE_MUMPS := $(MUMPS)

# A file named *.simd.c is compiled once per instruction set; src/base/simd.h picks one at run time.
SIMD_SETS := portable $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
SIMD_avx2 := -mavx2 -mfma
SIMD_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %.simd.c,$(1))) \
          $(foreach set,$(SIMD_SETS),$(patsubst %.simd.c,$(BUILD)/obj/%.$(set).o,$(filter %.simd.c,$(1))))

CLI_SOURCES := $(call sources,src/cli)
MPI_SOURCES := $(call sources,src/ranks/mpi)
LIBRARY_SOURCES := $(filter-out $(CLI_SOURCES) $(MPI_SOURCES),$(call sources,schemes mesh src))
SUPPORT_SOURCES := $(call sources,tests/support)
TEST_SOURCES := $(sort $(shell find tests -name 'test_*.c' ! -path 'tests/mpi/*' -path '*$(T)*'))
# The interpreter cannot load a sanitized library.
PYTHON_TESTS := $(if $(SANITIZE),,$(sort $(shell find tests/python -name 'test_*.py' -path '*$(T)*')))
TESTS := $(TEST_SOURCES:%.c=$(BUILD)/%) $(PYTHON_TESTS:%.py=$(BUILD)/%)
PROGRAM := $(BUILD)/padewave
ARCHIVE := $(BUILD)/libpadewave.a

.PHONY: all demo test run-tests lint format clean packages-present check-compilers kernels
all: $(PROGRAM)

packages-present:
	@scripts/packages.sh check build

$(BUILD)/obj/%.o: %.c | packages-present
	@mkdir -p $(@D)
	@echo "cc    $<"
	@$(COMPILE) -c $< -o $@

define simd_rule
$(BUILD)/obj/%.$(1).o: %.simd.c | packages-present
	@mkdir -p $$(@D)
	@echo "cc    $$< ($(1))"
	@$$(COMPILE) -ffp-contract=fast $$(SIMD_$(1)) -DPDW_SIMD_SET=$(1) -c $$< -o $$@
endef
$(foreach set,$(SIMD_SETS),$(eval $(call simd_rule,$(set))))

$(ARCHIVE): $(call objects,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

# From the objects, not the archive, in which the linker would pass over a symbol that is defined twice.
$(PROGRAM): $(call objects,$(CLI_SOURCES) $(LIBRARY_SOURCES))
	@echo "link  $@"
	@$(LINK) $^ $(MUMPS) $(LIBRARIES) -o $@

demo:
	@scripts/packages.sh install build run
	@$(MAKE) all
	@$(PROGRAM) demo -o $(BUILD)/cavity.out

# Tests

$(BUILD)/obj/tests/support.a: $(call objects,$(SUPPORT_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

# The wrapped calloc lets tests/support/allocation.c fail each allocation in turn.
$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/obj/tests/support.a $(ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) -Wl,--wrap=calloc,-u,__wrap_calloc $^ $(MUMPS) $(LIBRARIES) -lcmocka -o $@

test:
	@scripts/packages.sh install build run test
	@$(MAKE) run-tests

run-tests: $(PROGRAM) $(TESTS)
	@LSAN_OPTIONS=suppressions=$(abspath tests/output/leaks.supp):print_suppressions=0 \
	    PADEWAVE=$(abspath $(PROGRAM)) scripts/run-tests.sh $(TESTS)

kernels: $(call objects,$(filter %.simd.c,$(LIBRARY_SOURCES)) src/base/simd.c src/base/machine.c)

check-compilers:
	@scripts/packages.sh install build check-compilers
	@$(MAKE) all CC=clang BUILD=$(BUILD)/clang WERROR=1
	@$(MAKE) kernels BUILD=$(BUILD)/aarch64 WERROR=1 \
	    CC='clang --target=aarch64-linux-gnu -isystem /usr/aarch64-linux-gnu/include'

include $(wildcard validation/*.mk validation/*/*.mk tests/*/*.mk)
include packaging/install.mk packaging/python.mk src/ranks/mpi/mpi.mk

# Style

F ?= $(shell find include schemes mesh src tests validation examples -name '*.[ch]')

lint:
	@scripts/packages.sh install build test lint mpi
	@clang-format --dry-run --Werror $(F)
	@echo $(filter %.c,$(F)) | xargs -r -n 1 -P $(shell nproc) sh -c 'clang-tidy --quiet "$$0" -- $(LANGUAGE) $(MPI_INCLUDES) -fno-caret-diagnostics'
	@shellcheck .ci/run $(shell find packaging scripts tests validation -name '*.sh')
	@/usr/bin/python3 -m flake8 --max-line-length 110 $(shell find examples python tests validation -name '*.py') setup.py
	@/usr/bin/python3 -m mypy --strict --cache-dir $(BUILD)/mypy $(shell find python tests/python validation -name '*.py')

format:
	@clang-format -i $(F)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)

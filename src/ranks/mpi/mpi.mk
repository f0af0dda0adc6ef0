# make mpi        install what is missing, and build build/padewave-mpi
# make test-mpi   compare it with the plain program on 1 to 4 ranks; T=text picks programs by path
# make bench-mpi  its memory and speed on 2 million nodes

MPI_PROGRAM := $(BUILD)/padewave-mpi
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags mpi-c 2>/dev/null))
# The sequential and the parallel MUMPS export the same symbols, so this program has only the second.
MPI_LIBRARIES = -ldmumps -lzmumps -lmetis $(shell pkg-config --libs mpi-c 2>/dev/null)
MPI_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -path 'tests/mpi/test_*.c' -path '*$(T)*')))

.PHONY: mpi test-mpi run-mpi-tests bench-mpi mpi-packages-present
mpi-packages-present:
	@scripts/packages.sh check mpi

$(call objects,$(MPI_SOURCES)): LANGUAGE += $(MPI_INCLUDES)
$(call objects,$(MPI_SOURCES)): | mpi-packages-present

$(MPI_PROGRAM): $(call objects,$(CLI_SOURCES) $(filter-out src/ranks/single.c,$(LIBRARY_SOURCES)) $(MPI_SOURCES))
	@echo "link  $@"
	@$(LINK) $^ $(MPI_LIBRARIES) $(LIBRARIES) -o $@

mpi:
	@scripts/packages.sh install build run mpi
	@$(MAKE) $(MPI_PROGRAM)

test-mpi:
	@scripts/packages.sh install build run test mpi
	@$(MAKE) run-mpi-tests

# With SANITIZE=1, leaks are not sought: Open MPI has its own.
run-mpi-tests: $(PROGRAM) $(MPI_PROGRAM) $(MPI_TESTS)
	@ASAN_OPTIONS=detect_leaks=0 PADEWAVE=$(abspath $(PROGRAM)) PADEWAVE_MPI=$(abspath $(MPI_PROGRAM)) MPIRUN=$(abspath scripts/mpirun-here.sh) \
	    scripts/run-tests.sh $(MPI_TESTS)

bench-mpi: mpi
	@$(MAKE) all
	@validation/bench/mpi.sh $(BUILD)

# make install         the program, the libraries, the header and the examples; PREFIX, DESTDIR, LIBDIR
#                      padewave-mpi too, if `make mpi` has built it
# make uninstall       removes them again
# make check-install   installs into a temporary folder, and builds and runs the library's examples against it
# make deb             build/padewave_VERSION_ARCH.deb; MAINTAINER is the git identity unless given
# make dist            build/padewave-VERSION.tar.gz, of the last commit

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

VERSION := $(shell sed -n 's/.*define PDW_VERSION "\(.*\)"/\1/p' include/padewave.h)
# Rises whenever a public struct or function changes, whatever the version.
ABI := 0
SONAME := libpadewave.so.$(ABI)
SHARED := $(BUILD)/lib/$(SONAME).$(word 2,$(subst ., ,$(VERSION))).$(word 3,$(subst ., ,$(VERSION)))
STATIC := $(BUILD)/lib/libpadewave.a

$(SHARED): $(call objects,$(LIBRARY_SOURCES)) packaging/exports.map
	@mkdir -p $(@D)
	@echo "link  $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME),--version-script=packaging/exports.map,--no-undefined,--as-needed \
	    $(filter %.o,$^) $(MUMPS) $(LIBRARIES) -o $@

# The objects are joined into one, so that all but the public symbols can be made local to it.
$(STATIC): $(call objects,$(LIBRARY_SOURCES))
	@mkdir -p $(@D)
	@echo "link  $@"
	@$(LD) -r -d $^ -o $(@:.a=.o)
	@objcopy --localize-hidden --wildcard --keep-global-symbol='pdw_*' $(@:.a=.o)
	@rm -f $@
	@$(AR) qcs $@ $(@:.a=.o)

# The program finds the examples from its own place, so bin and share must stay side by side.
SHARE := $(DESTDIR)$(PREFIX)/share
EXAMPLE_FILES := $(sort $(shell find examples -name '*.out' -prune -o -type f -print))
DOC_FILES := $(sort $(wildcard README.md) $(shell find docs -type f 2>/dev/null))

PROGRAMS := $(PROGRAM) $(wildcard $(BUILD)/padewave-mpi)

.PHONY: install uninstall check-install deb dist
install: $(PROGRAMS) $(SHARED) $(STATIC)
	install -D -m 755 -t "$(DESTDIR)$(PREFIX)/bin" $(PROGRAMS)
	install -D -m 644 include/padewave.h "$(DESTDIR)$(PREFIX)/include/padewave.h"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 $(SHARED) $(STATIC) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(notdir $(SHARED)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libpadewave.so"
	@sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
	    -e 's|@PRIVATE@|$(MUMPS) $(LIBRARIES) -fopenmp|' packaging/padewave.pc.in | \
	    install -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/padewave.pc"
	install -D -m 644 packaging/padewave.1 "$(SHARE)/man/man1/padewave.1"
	@for file in $(EXAMPLE_FILES); do install -D -m 644 $$file "$(SHARE)/padewave/$$file" || exit; done
	@for file in $(DOC_FILES); do install -D -m 644 $$file "$(SHARE)/doc/padewave/$$file" || exit; done

# Files that someone else has put in our folders stay, and so do the folders that hold them.
uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/padewave" "$(DESTDIR)$(PREFIX)/bin/padewave-mpi"
	rm -f "$(DESTDIR)$(PREFIX)/include/padewave.h" "$(SHARE)/man/man1/padewave.1"
	@for file in $(notdir $(SHARED) $(STATIC)) $(SONAME) libpadewave.so pkgconfig/padewave.pc; do \
	    rm -f "$(DESTDIR)$(LIBDIR)/$$file" || exit; done
	@for file in $(EXAMPLE_FILES:%=padewave/%) $(DOC_FILES:%=doc/padewave/%); do rm -f "$(SHARE)/$$file" || exit; done
	@for folder in "$(SHARE)/padewave" "$(SHARE)/doc/padewave"; do \
	    [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done

check-install:
	@scripts/packages.sh install build run check-install
	@MAKE="$(MAKE)" tests/install/check.sh

deb:
	@scripts/packages.sh install build deb
	@MAKE="$(MAKE)" MAINTAINER="$(MAINTAINER)" packaging/deb.sh $(VERSION) $(ABI) $(BUILD)

dist:
	@mkdir -p $(BUILD)
	@git diff --quiet HEAD || echo "Uncommitted changes are left out of the archive." >&2
	git archive --prefix=padewave-$(VERSION)/ -o $(BUILD)/padewave-$(VERSION).tar.gz HEAD

# Set-up, tests, lint, fuzzing and the benchmark.

# Debian's own, which sees the packages that `make setup` installs.
PYTHON     ?= $(firstword $(wildcard /usr/bin/python3) python3)
RUN_PYTHON  = BUILD='$(abspath $(BUILD))' PYTHONPATH='$(CURDIR)/tests' PYTHONDONTWRITEBYTECODE=1 $(PYTHON)
SUBMAKE     = $(MAKE) --no-print-directory --silent

# No mail server is among them, nor among what they depend on.
PACKAGES := gcc libc6-dev binutils pkg-config libgmime-3.0-dev libmilter-dev libcmocka-dev libarchive-dev \
  gobject-introspection libgirepository1.0-dev gir1.2-gmime-3.0 python3 python3-gi perl \
  git notmuch mblaze procmail parallel time icu-devtools jq zip sharutils

.PHONY: setup deb demo test test-programs test-sanitized test-kernels test-mta test-packages
.PHONY: lint fuzz fuzzers fuzz-replay coverage bench recognition

setup: ## install the Debian packages that the build and the tests need
	@.ci/install-packages $(PACKAGES)

deb: ## install what they need, and build the Debian packages in the folder above
	@.ci/install-packages $(PACKAGES) build-essential debhelper
	dpkg-buildpackage --build=binary --no-sign

show = @echo; echo '$$ $1'; $1
demo: core ## convert two sample messages and a host file
	$(call show,cat docs/examples/bs2000.eml)
	$(call show,$(BUILD)/bs2mime decode docs/examples/bs2000.eml)
	$(call show,$(BUILD)/bs2mime inspect docs/examples/listing.eml)
	$(call show,$(BUILD)/bs2mime decode --detect --transfer-encoding=8bit docs/examples/listing.eml)
	$(call show,$(BUILD)/bs2mime text docs/examples/SYSLST)

UNIT_TESTS   := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/test-*.c)))
TEST_SUPPORT := tests/support/support.c tests/support/drive.c tests/message/generate.c tests/charset/kernel-check.c
WRAPPED      := read pread64 write fsync ftruncate64 linkat unlinkat renameat renameat2
link_test     = @mkdir -p $(@D); $(if $(V),,echo '  LINK $@';) $(LINK) -o $@ $^ $(GMIME_LIBS) -ldl

$(UNIT_TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(call objects,$(TEST_SUPPORT) $(LIBRARY_SOURCES))
	$(link_test) -lcmocka

$(BUILD)/tests/bs2mime-faulty: $(call objects,$(CLI_SOURCES) tests/support/faults.c) $(BUILD)/libbs2mime.a
	$(link_test) $(WRAPPED:%=-Wl,--wrap=%)

$(BUILD)/tests/bs2mime-cost-off: $(call objects,$(CLI_SOURCES) $(LIBRARY_SOURCES) tests/support/cost-off.c)
	$(link_test)

test-programs: all $(UNIT_TESTS) $(addprefix $(BUILD)/tests/bs2mime-,faulty cost-off)

# TESTS names folders or files under tests/.
TESTS ?= charset gconv filters io mime detect recode message mailbox undo rules readers library cli milter install
test: test-programs ## run the cmocka, black-box and installation tests; TESTS=cli picks a folder
	@$(RUN_PYTHON) tests/run.py $(TESTS)

# Programs that are not built with the sanitizers cannot load a library that is, so `install` is out.
SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZER_ENV := G_SLICE=always-malloc G_DEBUG=fatal-criticals,gc-friendly
test-sanitized: ## the same under ASan, LeakSanitizer and UBSan
	+@$(SANITIZER_ENV) $(SUBMAKE) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' NO_TYPELIB=1 \
	  TESTS='$(filter-out install,$(TESTS))' test

# The kernels for processors that this one may not be: NEON under qemu, AVX-512 through SIMDe.
KERNEL_CHECK := -std=c11 -O2 $(WARNINGS) -D_GNU_SOURCE -Isrc -I. tests/charset/foreign-kernel.c \
  tests/charset/kernel-check.c src/charset/kernels/portable.c
test-kernels: ## check NEON under qemu, and AVX-512 through SIMDe
	@mkdir -p $(BUILD)/tests
	aarch64-linux-gnu-gcc -static -Wconversion -Werror -DTESTED=neon_kernels -o $(BUILD)/tests/neon \
	  $(KERNEL_CHECK) src/charset/kernels/neon.c
	qemu-aarch64 $(BUILD)/tests/neon
	$(CC) -Wno-psabi -DTESTED=avx512_kernels -o $(BUILD)/tests/avx512 $(KERNEL_CHECK) tests/charset/emulated-avx512.c
	$(BUILD)/tests/avx512

MTA_TESTS ?= mta
test-mta: all ## test in real mail servers; needs root
	@tests/support/sandbox - true
	@tests/mta/unpack $(BUILD)/mta
	@RUN_IN='tests/support/sandbox $(abspath $(BUILD))/mta' $(RUN_PYTHON) tests/run.py $(MTA_TESTS)

test-packages: ## build, install and remove the Debian packages in an overlay; needs root
	@tests/support/sandbox - env $(RUN_PYTHON) tests/run.py packages

FUZZERS      := $(patsubst tests/fuzz/%.c,%,$(sort $(wildcard tests/fuzz/fuzz-*.c)))
FUZZ_BUILD   := $(BUILD)/fuzz
FUZZ_SECONDS ?= 600
FUZZ_ENV     := $(SANITIZER_ENV) GCONV_PATH='$(abspath $(FUZZ_BUILD))/gconv'

$(FUZZERS:%=$(BUILD)/%): $(BUILD)/%: $(call objects,tests/fuzz/%.c tests/support/drive.c $(LIBRARY_SOURCES))
	$(link_test) -fsanitize=fuzzer

fuzzers:
	+@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	  $(FUZZERS:%=$(FUZZ_BUILD)/%) $(MODULE:$(BUILD)/%=$(FUZZ_BUILD)/%)
	@$(RUN_PYTHON) tests/fuzz/cases.py $(FUZZ_BUILD)/cases

fuzz-replay: fuzzers ## build the libFuzzer targets, and replay their cases
	@set -e; for target in $(FUZZERS); do \
	  $(FUZZ_ENV) $(FUZZ_BUILD)/$$target $(FUZZ_BUILD)/cases/$$target/* 2>$(FUZZ_BUILD)/log || { cat $(FUZZ_BUILD)/log; exit 1; }; \
	  echo "$$target: replayed $$(grep -c ^Executed $(FUZZ_BUILD)/log) cases"; done

fuzz: $(FUZZERS:%=run-%) ## run each of them for FUZZ_SECONDS, by default 600
run-fuzz-%: fuzzers
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	$(FUZZ_ENV) $(FUZZ_BUILD)/fuzz-$* -max_total_time=$(FUZZ_SECONDS) -max_len=3000 -timeout=10 -dict=tests/fuzz/dictionary \
	  -artifact_prefix=$(FUZZ_BUILD)/$*- $(FUZZ_BUILD)/corpus/$* $(FUZZ_BUILD)/cases/fuzz-$* 2>$(FUZZ_BUILD)/$*.log; \
	  status=$$?; tail -n 1 $(FUZZ_BUILD)/$*.log; exit $$status

coverage: ## show line coverage by folder; needs gcovr
	@rm -rf $(BUILD)/coverage
	+@$(SUBMAKE) BUILD=$(BUILD)/coverage CFLAGS='-O0 --coverage -fprofile-update=atomic' NO_TYPELIB=1 \
	  TESTS='$(filter-out install,$(TESTS))' test
	@for folder in filters $(filter-out src/bs2mime/,$(wildcard src/*/)); do printf '%-14s' $$folder; \
	  gcovr --root . --filter $$folder --print-summary --output /dev/null $(BUILD)/coverage | grep ^lines; done

C_FILES     = $(sort $(wildcard filters/*.[ch] filters/*/*.[ch] src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch]))
SHELL_FILES = .ci/run .ci/install-packages tests/mta/unpack tests/support/sandbox src/cli/completion/bs2mime debian/update-gconv-cache

# One stamp for each file, so that `make -j` shares the work and a second run is quick.
$(BUILD)/tidy/%.ok: %.c .clang-tidy $(filter %.h,$(C_FILES)) | $(GENERATED)
	@mkdir -p $(@D)
	$(call say,TIDY $<)clang-tidy --quiet $< -- -std=c11 $(OUR_CPPFLAGS) >$@ 2>&1 || { cat $@; exit 1; }

lint: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES))) ## run the linters, check the folders' includes, and build with strict warnings
	@echo '  FORMAT'; clang-format --dry-run --Werror $(C_FILES)
	shellcheck $(SHELL_FILES)
	flake8 tests
	@echo '  LAYERS'; $(RUN_PYTHON) tests/layers.py
	mandoc -T lint -W warning docs/bs2mime.1 docs/bs2mime.conf.5 docs/bs2mime-milter.8
	+@$(SUBMAKE) BUILD=$(BUILD)/strict WARNINGS='$(WARNINGS) -Wconversion -Wshadow -Wmissing-prototypes -Werror' NO_TYPELIB=1 all

$(BUILD)/tests/bench/peer: $(call objects,tests/bench/peer.c)
	$(link_test)

$(BUILD)/tests/bench/filter: $(call objects,tests/bench/filter.c) $(BUILD)/libbs2mime.a
	$(link_test)

$(BUILD)/tests/bench/kernel: $(call objects,tests/bench/kernel.c $(KERNEL_SOURCES))
	$(link_test)

$(BUILD)/tests/bench/idle-milter: $(call objects,tests/bench/idle-milter.c)
	$(link_test) -lmilter

# ROWS names some of the groups in bench.py.
bench: all $(addprefix $(BUILD)/tests/bench/,peer filter kernel idle-milter) ## measure speed and memory beside other programs; ROWS picks a group
	@$(RUN_PYTHON) tests/bench/bench.py $(ROWS)

recognition: core ## measure how often host files are read rightly; downloads Debian's manual pages
	@.ci/install-packages mandoc
	@$(RUN_PYTHON) tests/detect/measure.py $(BUILD)/manual-pages

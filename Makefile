# `make help` lists the targets, from the comments that start with "##".

VERSION := $(shell awk '/^.define BS2MIME_M.*_VERSION/ { printf "%s%s", dot, $$3; dot = "." }' src/bs2mime/base.h)
SONAME  := libbs2mime.so.1

BUILD      ?= build
PREFIX     ?= /usr/local
BINDIR     ?= $(PREFIX)/bin
SBINDIR    ?= $(PREFIX)/sbin
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR    ?= $(PREFIX)/share
DOCDIR     ?= $(DATADIR)/doc/bs2mime
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),/etc,$(PREFIX)/etc)
UNITDIR    ?= $(PREFIX)/lib/systemd/system
MODULEDIR  := $(LIBDIR)/bs2mime/gconv

CFLAGS     ?= -O2 -g
PKG_CONFIG ?= pkg-config
OBJCOPY    ?= objcopy

# `make setup all` installs the tools after this file is read, so each question to them is put off
# until a recipe needs the answer, and is then asked once.
once          = $(eval $1 := $$(shell $2))$($1)
GMIME_CFLAGS  = $(call once,GMIME_CFLAGS,$(PKG_CONFIG) --cflags gmime-3.0 | sed 's/\(^\| \)-I/ -isystem /g')
GMIME_LIBS    = $(call once,GMIME_LIBS,$(PKG_CONFIG) --libs gmime-3.0)
SYSTEM_GCONV ?= $(call once,SYSTEM_GCONV,$(CC) -print-file-name=gconv/gconv-modules | xargs realpath -m | xargs dirname)
has           = $(shell $(CC) $(CPPFLAGS) -E -include $1 -x c /dev/null >/dev/null 2>&1 && echo yes)
AFTER_SETUP  := $(filter setup,$(MAKECMDGOALS))

WARNINGS     := -Wall -Wextra
OUR_CPPFLAGS  = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DG_DISABLE_CAST_CHECKS -Isrc -I. -I$(BUILD)/gen $(GMIME_CFLAGS)
COMPILE       = $(CC) -std=c11 $(WARNINGS) -pthread -fPIC -fvisibility=hidden $(OUR_CPPFLAGS) $(CPPFLAGS) $(CFLAGS)
LINK          = $(CC) -pthread $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

objects          = $(patsubst %.c,$(BUILD)/obj/%.o,$1)
HEADERS         := $(sort $(wildcard src/bs2mime/*.h))
TABLES          := $(sort $(wildcard src/charset/tables/*.txt))
KERNEL_SOURCES  := src/charset/kernels.c $(wildcard src/charset/kernels/*.c)
LIBRARY_FOLDERS := charset io options rules report mime mime/* detect detect/* recode unpack message message/* mailbox/* library
LIBRARY_SOURCES := $(sort $(KERNEL_SOURCES) \
                     $(wildcard filters/*.c filters/*/*.c $(LIBRARY_FOLDERS:%=src/%/*.c)))
MODULE_SOURCES  := $(sort $(wildcard src/gconv/*.c) $(KERNEL_SOURCES) \
                     $(addprefix src/charset/,builtin.c charset.c names.c translit.c))
CLI_SOURCES     := $(sort $(wildcard src/cli/*.c))
MILTER_SOURCES  := $(sort $(wildcard src/milter/*.c))
SOURCES         := $(sort $(LIBRARY_SOURCES) $(MODULE_SOURCES) $(CLI_SOURCES) $(MILTER_SOURCES))
GENERATED       := $(addprefix $(BUILD)/gen/,config.h tables.inc ibm-pages.inc ibm-corrections.inc)
MODULE          := $(BUILD)/gconv/BS2MIME.so $(BUILD)/gconv/gconv-modules
TYPELIB         := $(BUILD)/Bs2mime-1.0.typelib

.PHONY: all help core optional clean FORCE
.DELETE_ON_ERROR:
.SUFFIXES:

all: optional ## build all that this system has the libraries for

help: ## show this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile src/install.mk tests/tests.mk
	@echo 'Variables: CC, CFLAGS, CPPFLAGS, LDFLAGS, BUILD, PREFIX, DESTDIR, and V=1 to show the commands'

core: $(BUILD)/bs2mime $(BUILD)/libbs2mime.so $(BUILD)/libbs2mime.a ## build only the command and the library

# What needs glibc, libmilter or the introspection tools is built where they are.
optional: core
	@$(MAKE) --no-print-directory --silent $(OPTIONAL)

OPTIONAL = core $(if $(call has,gconv.h),$(MODULE)) \
  $(if $(call has,libmilter/mfapi.h),$(BUILD)/bs2mime-milter) \
  $(if $(NO_TYPELIB),,$(shell command -v g-ir-scanner >/dev/null && \
    $(PKG_CONFIG) --exists gobject-introspection-1.0 && echo $(TYPELIB)))

clean: ## remove the build folder
	rm -rf $(BUILD)

# Rewrites the target only if its content changes, so that only then all else is rebuilt.
update = mkdir -p $(@D) && { $1; } >$@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }

$(BUILD)/gen/flags: FORCE | $(AFTER_SETUP)
	@$(PKG_CONFIG) --exists 'gmime-3.0 >= 3.2' 'glib-2.0 >= 2.74' || \
	  { echo 'GMime 3.2 and GLib 2.74 are needed; on Debian, run "make setup"' >&2; exit 1; }
	@$(call update,echo '$(subst ','\'',$(COMPILE) $(LDFLAGS))')

$(BUILD)/gen/config.h: FORCE | $(AFTER_SETUP)
	@$(call update,printf '#define %s "%s"\n' BS2MIME_VERSION $(VERSION) MODULE_DIRECTORY '$(MODULEDIR)' \
	  DOCUMENT_DIRECTORY '$(DOCDIR)' \
	  SYSTEM_MODULE_LIST '$(SYSTEM_GCONV)/gconv-modules.d/bs2mime.conf')

$(BUILD)/gen/tables.inc: FORCE | $(AFTER_SETUP)
	@$(call update,awk -v output=c -f src/charset/tables.awk $(TABLES))

$(BUILD)/gen/ibm-pages.inc: src/charset/ibm-pages.txt
	@mkdir -p $(@D)
	@awk '{ sub(/\r$$/, "") } /^[0-9]/ { printf "{%d, %d, %d, \"%s\", \"%s\"},\n", \
	  $$1, $$2, $$3 == "-" ? -1 : $$3, $$4 == "-" ? "" : $$4, $$5 }' $< >$@

$(BUILD)/gen/ibm-corrections.inc: src/charset/ibm-corrections.txt
	@mkdir -p $(@D)
	@awk '{ sub(/\r$$/, "") } /^[0-9]/ { for (i = 2; i <= NF; i++) { entry = "0x" $$i; gsub(/[:>]/, ", 0x", entry); \
	  gsub(/0x-/, "CHARSET_UNDEFINED", entry); print "{" $$1 ", " entry "}," } }' $< >$@

$(BUILD)/gconv/gconv-modules: $(BUILD)/gen/tables.inc src/charset/tables.awk
	@mkdir -p $(@D)
	$(call say,GEN $@)awk -v output=gconv -f src/charset/tables.awk $(TABLES) >$@

$(BUILD)/obj/%.o: %.c $(BUILD)/gen/flags | $(GENERATED)
	@mkdir -p $(@D)
	$(call say,CC $<)$(COMPILE) -MMD -MP -c -o $@ $<

# `make V=1` shows the commands.
say = $(if $(V),,@echo '  $1';)

$(BUILD)/$(SONAME): $(call objects,$(LIBRARY_SOURCES)) src/bs2mime/libbs2mime.map
	$(call say,LINK $@)$(LINK) -shared -Wl,-soname,$(SONAME),-z,nodelete \
	  -Wl,--version-script=src/bs2mime/libbs2mime.map -o $@ $(filter %.o,$^) $(GMIME_LIBS) -ldl

$(BUILD)/libbs2mime.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

# As one object whose inner names are local, so that they cannot clash with a program's.
$(BUILD)/libbs2mime.a: $(call objects,$(LIBRARY_SOURCES))
	$(call say,LINK $@)$(CC) -r -nostdlib -o $(BUILD)/obj/bs2mime.o $^
	@$(OBJCOPY) --localize-hidden $(BUILD)/obj/bs2mime.o
	@rm -f $@ && $(AR) rcs $@ $(BUILD)/obj/bs2mime.o

# The programs carry the library within: they start sooner, and run from any prefix.
$(BUILD)/bs2mime: $(call objects,$(CLI_SOURCES)) $(BUILD)/libbs2mime.a
	$(call say,LINK $@)$(LINK) -o $@ $^ $(GMIME_LIBS) -ldl

$(BUILD)/bs2mime-milter: $(call objects,$(MILTER_SOURCES)) $(BUILD)/libbs2mime.a
	$(call say,LINK $@)$(LINK) -o $@ $^ $(GMIME_LIBS) -lmilter -ldl

$(BUILD)/gconv/BS2MIME.so: $(call objects,$(MODULE_SOURCES))
	@mkdir -p $(@D)
	$(call say,LINK $@)$(LINK) -shared -Wl,-z,nodelete -o $@ $^

$(BUILD)/Bs2mime-1.0.gir: $(HEADERS) $(BUILD)/libbs2mime.so
	$(call say,GIR $@)cd $(BUILD)/gen && GI_SCANNER_DISABLE_CACHE=1 g-ir-scanner --quiet --warn-all --warn-error --no-libtool \
	  --namespace=Bs2mime --nsversion=1.0 --include=GMime-3.0 --include=Gio-2.0 --pkg=gmime-3.0 --pkg-export=bs2mime \
	  --c-include=bs2mime/bs2mime.h --library=bs2mime --library-path=.. --output=../$(@F) \
	  -I$(CURDIR)/src $(abspath $(HEADERS))

$(TYPELIB): $(BUILD)/Bs2mime-1.0.gir
	$(call say,GIR $@)g-ir-compiler --output=$@ $<

-include src/install.mk
-include tests/tests.mk
-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)

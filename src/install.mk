# Installation. Every target takes PREFIX and DESTDIR.

INSTALL     ?= install
ICONVCONFIG ?= $(or $(shell PATH="$$PATH:/usr/sbin:/sbin" command -v iconvconfig),iconvconfig)

# Outside the places that the loader searches by itself, programs must be told where the library is.
LINK_RPATH := -Wl,-rpath,$${libdir}
RPATH      := $(if $(filter /usr,$(PREFIX)),,$(LINK_RPATH))

fill = sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
  -e 's|@SBINDIR@|$(SBINDIR)|; s|@SYSCONFDIR@|$(SYSCONFDIR)|; s|@VERSION@|$(VERSION)|; s|@RPATH@|$(RPATH)|'

# Each is MODE:FILE:DIRECTORY.
CORE_FILES := 755:$(BUILD)/bs2mime:$(BINDIR) \
  644:$(BUILD)/$(SONAME):$(LIBDIR) \
  644:$(BUILD)/libbs2mime.a:$(LIBDIR) \
  644:$(BUILD)/gen/bs2mime.pc:$(LIBDIR)/pkgconfig \
  $(HEADERS:%=644:%:$(INCLUDEDIR)/bs2mime) \
  644:$(BUILD)/gen/bs2mime.1:$(DATADIR)/man/man1 \
  644:$(BUILD)/gen/bs2mime.conf.5:$(DATADIR)/man/man5 \
  644:src/cli/completion/bs2mime:$(DATADIR)/bash-completion/completions \
  644:$(BUILD)/gen/README.md:$(DOCDIR) \
  $(foreach page,$(wildcard docs/*.md),644:$(page):$(DOCDIR)) \
  $(foreach sample,$(wildcard docs/examples/*),644:$(sample):$(DOCDIR)/examples)
MODULE_FILES := $(foreach file,$(MODULE),644:$(file):$(MODULEDIR))
MILTER_FILES := 755:$(BUILD)/bs2mime-milter:$(SBINDIR) \
  644:$(BUILD)/gen/bs2mime-milter.8:$(DATADIR)/man/man8 \
  644:$(BUILD)/gen/bs2mime-milter.service:$(UNITDIR)
TYPELIB_FILES := 644:$(TYPELIB):$(LIBDIR)/girepository-1.0 \
  644:$(BUILD)/Bs2mime-1.0.gir:$(DATADIR)/gir-1.0
MILTER_CONFIG := $(DESTDIR)$(SYSCONFDIR)/bs2mime-milter.conf

BUILT_FILES = $(CORE_FILES) $(if $(filter $(MODULE),$(OPTIONAL)),$(MODULE_FILES)) \
  $(if $(filter %-milter,$(OPTIONAL)),$(MILTER_FILES)) $(if $(filter $(TYPELIB),$(OPTIONAL)),$(TYPELIB_FILES))

field       = $(word $1,$(subst :, ,$2))
destination = $(DESTDIR)$(call field,3,$1)/$(notdir $(call field,2,$1))
define install_file
$(INSTALL) -D -m $(call field,1,$1) $(call field,2,$1) '$(call destination,$1)'

endef

.PHONY: install uninstall install-gconv uninstall-gconv

$(BUILD)/gen/bs2mime.pc: FORCE
	@$(call update,$(fill) src/bs2mime/bs2mime.pc.in)

$(BUILD)/gen/bs2mime-milter.service: FORCE
	@$(call update,$(fill) src/milter/bs2mime-milter.service.in)

# These name the place of the pages.
place_pages = sed 's|/usr/share/doc/bs2mime|$(DOCDIR)|'
NAMING_PAGES := docs/bs2mime.1 docs/bs2mime.conf.5 docs/bs2mime-milter.8 src/milter/bs2mime-milter.conf
PLACED := $(addprefix $(BUILD)/gen/,$(notdir $(NAMING_PAGES)))
$(PLACED): FORCE
	@$(call update,$(place_pages) $(filter %/$(@F),$(NAMING_PAGES)))

# Installed, it stands beside the other pages, and the man pages are elsewhere.
$(BUILD)/gen/README.md: README.md
	@mkdir -p $(@D)
	@sed -E 's,\[([^]]*)\]\((docs/[^)]*\.[158]|LICENSE)\),\1,g; s,-l docs/bs2mime\.1,bs2mime,; s,docs/,,g' $< >$@

install: all $(PLACED) $(BUILD)/gen/README.md $(BUILD)/gen/bs2mime.pc $(BUILD)/gen/bs2mime-milter.service ## install under PREFIX, by default /usr/local
	$(foreach file,$(BUILT_FILES),$(call install_file,$(file)))
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libbs2mime.so'
	$(if $(filter %-milter,$(OPTIONAL)),test -e '$(MILTER_CONFIG)' || \
	  $(INSTALL) -D -m 644 $(BUILD)/gen/bs2mime-milter.conf '$(MILTER_CONFIG)')

# A configuration that was edited stays.
uninstall: ## undo install
	rm -f '$(DESTDIR)$(LIBDIR)/libbs2mime.so' \
	  $(foreach file,$(CORE_FILES) $(MODULE_FILES) $(MILTER_FILES) $(TYPELIB_FILES),'$(call destination,$(file))')
	if $(place_pages) src/milter/bs2mime-milter.conf | cmp -s - '$(MILTER_CONFIG)'; then rm '$(MILTER_CONFIG)'; fi
	-rmdir '$(DESTDIR)$(MODULEDIR)' '$(DESTDIR)$(LIBDIR)/bs2mime' '$(DESTDIR)$(INCLUDEDIR)/bs2mime' \
	  '$(DESTDIR)$(DOCDIR)/examples' '$(DESTDIR)$(DOCDIR)' 2>/dev/null

# These two change glibc's own list, for every program. With DESTDIR, the cache is left to whoever
# installs the staged files.
update_cache = $(if $(DESTDIR),,$(ICONVCONFIG) --nostdlib -o '$(SYSTEM_GCONV)/gconv-modules.cache' '$(SYSTEM_GCONV)')

install-gconv: all ## add our charsets to the system's iconv
	$(INSTALL) -D -m 644 $(BUILD)/gconv/BS2MIME.so '$(DESTDIR)$(SYSTEM_GCONV)/BS2MIME.so'
	$(INSTALL) -D -m 644 $(BUILD)/gconv/gconv-modules '$(DESTDIR)$(SYSTEM_GCONV)/gconv-modules.d/bs2mime.conf'
	$(update_cache)

uninstall-gconv: ## undo install-gconv
	rm -f '$(DESTDIR)$(SYSTEM_GCONV)/gconv-modules.d/bs2mime.conf'
	$(update_cache)
	rm -f '$(DESTDIR)$(SYSTEM_GCONV)/BS2MIME.so'

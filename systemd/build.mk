# Installing, and the Debian packages.
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system

APT_DEB += debhelper dpkg-dev fakeroot systemd
APT_TEST += systemd strace man-db bash-completion openssl python3
APT_TEST += $(if $(filter test-packages,$(DEPS_FOR)),$(APT_DEB) lintian cmake)

# Each FOLDER|FILE that is copied as it is.
into = $(addprefix $(1)|,$(2))
doc_folder = $(DATADIR)/doc/camrig
installed_programs = $(call into,$(BINDIR),$(BUILD)/camrigd $(BUILD)/camrigctl)
installed_data = \
	$(call into,$(LIBDIR),$(BUILD)/$(LIBCAMRIG_FILE) $(LIBCAMRIG_STATIC)) \
	$(call into,$(INCLUDEDIR),clients/c/include/camrig.h) \
	$(call into,$(UNITDIR),systemd/camrigd.socket) \
	$(call into,$(DATADIR)/man/man1,$(BUILD)/camrigctl.1) \
	$(call into,$(DATADIR)/man/man8,systemd/camrigd.8) \
	$(call into,$(DATADIR)/bash-completion/completions,$(wildcard systemd/completion/*)) \
	$(call into,$(doc_folder),$(wildcard README.md)) \
	$(call into,$(doc_folder)/docs,$(wildcard docs/*.md)) \
	$(call into,$(doc_folder)/docs/images,$(wildcard docs/images/*)) \
	$(call into,$(doc_folder)/examples,$(wildcard systemd/*.env systemd/*.conf))
# ... and those that are made on the spot.
installed_pc = $(LIBDIR)/pkgconfig/camrig.pc
installed_cmake = $(addprefix $(LIBDIR)/cmake/camrig/camrig-config,.cmake -version.cmake)
installed_service = $(UNITDIR)/camrigd.service
installed_links = $(LIBDIR)/$(LIBCAMRIG_SONAME) $(LIBDIR)/libcamrig.so

source_of = $(lastword $(subst |, ,$(1)))
target_of = $(firstword $(subst |, ,$(1)))/$(notdir $(call source_of,$(1)))
install_each = $(foreach entry,$(2), \
	install -D -m $(1) $(call source_of,$(entry)) '$(DESTDIR)$(call target_of,$(entry))';)
install_output = install -D -m 644 /dev/stdin '$(DESTDIR)$(1)'

# Make cannot keep a space in a word, and the pieces would be installed, or removed, elsewhere.
check_folders = $(foreach name,BINDIR LIBDIR INCLUDEDIR DATADIR UNITDIR, \
	$(if $(filter-out /%,$($(name)))$(word 2,$($(name))), \
		$(error $(name) is "$($(name))"; give PREFIX as an absolute path with no space)))

.PHONY: install uninstall deb test-packages
install: all
	@$(check_folders) echo "  install into $(DESTDIR)$(PREFIX)"
	@set -e; $(call install_each,755,$(installed_programs)) $(call install_each,644,$(installed_data))
	@set -e; $(foreach link,$(installed_links),ln -sf $(LIBCAMRIG_FILE) '$(DESTDIR)$(link)';)
	@$(call libcamrig_pc,$(INCLUDEDIR),$(LIBDIR)) | $(call install_output,$(installed_pc))
	@set -e; $(foreach file,$(installed_cmake), \
		$(call libcamrig_cmake,$(notdir $(file)),$(INCLUDEDIR),$(LIBDIR)) | $(call install_output,$(file));)
	@sed 's|^ExecStart=/usr/bin|ExecStart=$(BINDIR)|' systemd/camrigd.service | \
		$(call install_output,$(installed_service))
	@$(if $(DESTDIR),:,echo "Before running a program that is linked with libcamrig.so: sudo ldconfig")

uninstall:
	@$(check_folders) echo "  remove from $(DESTDIR)$(PREFIX)"
	@rm -f $(patsubst %,'$(DESTDIR)%',$(installed_pc) $(installed_cmake) $(installed_service) $(installed_links) \
		$(foreach entry,$(installed_programs) $(installed_data),$(call target_of,$(entry))))
	@rm -rf '$(DESTDIR)$(doc_folder)'

# dpkg-buildpackage cleans the tree and writes beside it, so it gets a copy. It is not asked to
# check its dependencies, since Node.js need not be Debian's.
deb_tree := build/deb/camrig-$(VERSION)
deb: $(NPM_BUILD:=/node_modules/.installed)
	@rm -rf build/deb && mkdir -p $(deb_tree)
	@tar --create --format=posix --exclude='tests/*node_modules' \
		Makefile .ci daemon protocol clients tests systemd debian LICENSE $(wildcard README.md docs) | \
		tar --extract --directory=$(deb_tree)
	cd $(deb_tree) && env -u MAKEFLAGS -u MAKELEVEL -u BUILD WEB=$(WEB) \
		dpkg-buildpackage --build=binary --no-sign --no-check-builddeps
	@rm -rf $(deb_tree) && ls build/deb/*.deb

# It builds everything twice more, so `make test` leaves it out.
test-packages: tests/node_modules/.installed clients/js/node_modules/.installed deb
	@node --test --test-reporter=spec tests/packages/*.test.mjs

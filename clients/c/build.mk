# libcamrig. A program of this tree links $(LIBCAMRIG_STATIC) with $(LIBCAMRIG_LIBS).
APT_BUILD += libgnutls28-dev
LIBCAMRIG_PACKAGES := gnutls
PACKAGES += $(LIBCAMRIG_PACKAGES)
PROJECT_CPPFLAGS += -Iclients/c/include
OBJCOPY ?= objcopy

# Some 32-bit processors, such as ARMv6, leave 64-bit atomics to a library.
atomic_probe := _Atomic long long count; int main(void) { return count++; }
atomic_libs = $(shell echo '$(atomic_probe)' | \
	$(CC) $(CFLAGS) $(LDFLAGS) -x c -o /dev/null - 2>/dev/null || echo -latomic)

LIBCAMRIG_LIBS = $(call libs,$(LIBCAMRIG_PACKAGES)) -ldl $(atomic_libs)
LIBCAMRIG_OBJECTS := $(call objects,$(filter-out %/windows.c %/tls_absent.c, \
	$(wildcard clients/c/*.c clients/c/*/*.c)))
LIBCAMRIG_STATIC := $(BUILD)/libcamrig.a
LIBCAMRIG_SONAME := libcamrig.so.0
LIBCAMRIG_FILE := libcamrig.so.$(VERSION)
ALL += $(LIBCAMRIG_STATIC) $(BUILD)/libcamrig.so $(BUILD)/camrig.pc $(BUILD)/camrig-uninstalled.pc

$(BUILD)/$(LIBCAMRIG_FILE): $(LIBCAMRIG_OBJECTS) $(PROTOCOL_ARCHIVE)
	$(call link,-shared -Xlinker -soname=$(LIBCAMRIG_SONAME) -z defs $(LIBCAMRIG_LIBS))

$(BUILD)/libcamrig.so: $(BUILD)/$(LIBCAMRIG_FILE)
	@ln -sf $(LIBCAMRIG_FILE) $(BUILD)/$(LIBCAMRIG_SONAME)
	@ln -sf $(LIBCAMRIG_SONAME) $@

# One object whose inner names are local, so that none can clash with a name of the user's. C++
# makes some of them "unique", and those can be made local only once they are weak.
without_lto = $(if $(findstring -flto,$(CFLAGS)),-flinker-output=nolto-rel)
$(BUILD)/obj/libcamrig.o: $(LIBCAMRIG_OBJECTS) $(PROTOCOL_ARCHIVE)
	@$(CC) -r -nostdlib $(without_lto) -Wl,--force-group-allocation -o $@ $^
	@$(OBJCOPY) --wildcard --weaken-symbol='_Z*' $@
	@$(OBJCOPY) --wildcard --keep-global-symbol='camrig_*' $@

$(LIBCAMRIG_STATIC): $(BUILD)/obj/libcamrig.o
	@echo "  ar   $@"
	@rm -f $@ && $(AR) rcs $@ $^

# $(call libcamrig_pc,INCLUDE FOLDER,LIBRARY FOLDER,MORE LINKER FLAGS) prints a pkg-config file.
libcamrig_pc = sed -e 's|@INCLUDEDIR@|$(1)|' -e 's|@LIBDIR@|$(2)|' -e 's|@FLAGS@|$(if $(3), $(3))|' \
	-e 's|@VERSION@|$(VERSION)|' -e 's|@ATOMIC@|$(atomic_libs)|' clients/c/camrig.pc.in

$(BUILD)/camrig.pc: clients/c/camrig.pc.in Makefile
	@mkdir -p $(@D) && $(call libcamrig_pc,$(PREFIX)/include,$(PREFIX)/lib) > $@

# pkg-config prefers this one, so PKG_CONFIG_PATH=build works before anything is installed.
libcamrig_rpath := -Wl,-rpath,$${libdir}
$(BUILD)/camrig-uninstalled.pc: clients/c/camrig.pc.in Makefile
	@mkdir -p $(@D)
	@$(call libcamrig_pc,$(CURDIR)/clients/c/include,$(abspath $(BUILD)),$(libcamrig_rpath)) > $@

# $(call libcamrig_cmake,FILE,INCLUDE FOLDER,LIBRARY FOLDER) prints a file for find_package().
libcamrig_cmake = sed -e 's|@VERSION@|$(VERSION)|' \
	-e "s|@INCLUDEDIR@|$$(realpath -ms --relative-to=$(3)/cmake/camrig $(2))|" clients/c/$(1).in

# Other systems, through CMakeLists.txt. WINDOWS_CC and ZIG name other compilers.
WINDOWS_CC ?= x86_64-w64-mingw32-gcc
APT_WINDOWS := cmake gcc-mingw-w64-x86-64-posix
APT_MACOS := cmake
ZIG ?= $(or $(shell command -v zig),$(CURDIR)/build/zig/bin/zig)
# $(call cross_build,FOLDER,OPTIONS) leaves the library in FOLDER, beside include/ and lib/.
cross_build = mkdir -p $(1) && echo "  cmake $(1)" && unset CFLAGS LDFLAGS CPPFLAGS && \
	cmake -S clients/c -B $(1)/obj --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
		-DCMAKE_C_FLAGS='-Wall -Wextra -Wshadow' -DCMAKE_INSTALL_BINDIR=. \
		-DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_INSTALL_PREFIX='$(CURDIR)/$(1)' $(2) >/dev/null && \
	$(MAKE) -s -C $(1)/obj install >/dev/null

.PHONY: windows macos
windows:
	+@$(call cross_build,build/windows,-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$(WINDOWS_CC))

# Zig is a C compiler that brings macOS's headers. Debian does not have it.
# CMake insists on the name of Apple's install_name_tool, so the library is linked with its
# final name, and the tool is never run.
MACOS_ARCH ?= aarch64
macos_options := -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_INSTALL_NAME_TOOL=false \
	-DCMAKE_INSTALL_NAME_DIR=@rpath -DCMAKE_BUILD_WITH_INSTALL_NAME_DIR=ON
macos: $(filter $(CURDIR)/build/%,$(ZIG))
	+@export CC='$(ZIG) cc -target $(MACOS_ARCH)-macos' && \
		$(call cross_build,build/macos/$(MACOS_ARCH),$(macos_options))

$(CURDIR)/build/zig/bin/zig:
	@command -v micromamba >/dev/null || \
		{ echo 'This needs zig on the PATH, or micromamba to fetch it.' >&2; exit 1; }
	micromamba create --yes --quiet --prefix '$(CURDIR)/build/zig' --channel conda-forge zig=0.13.0

# Unit tests reach the inner names.
UNIT_ARCHIVES += $(BUILD)/obj/libcamrig-parts.a
UNIT_LIBS += $(atomic_libs)
$(BUILD)/obj/libcamrig-parts.a: $(LIBCAMRIG_OBJECTS)

APT_BUILD += libuv1-dev libmicrohttpd-dev libwslay-dev libgnutls28-dev libsqlite3-dev \
	libsystemd-dev liburing-dev libcurl4-gnutls-dev zlib1g-dev libapriltag-dev
DAEMON_PACKAGES := libuv libmicrohttpd jansson gnutls sqlite3 libsystemd liburing libcurl libpng zlib \
	apriltag
PACKAGES += $(DAEMON_PACKAGES)
DAEMON_LIBS = -Wl,--as-needed $(call libs,$(DAEMON_PACKAGES)) -lwslay

# Everything but main(), so that unit tests can link it.
DAEMON_ARCHIVE := $(BUILD)/obj/daemon.a
$(DAEMON_ARCHIVE): $(call objects,$(wildcard daemon/*/*.c daemon/*/*/*.c))

$(BUILD)/obj/daemon/api/handlers/openapi.o: protocol/openapi.json

ALL += $(BUILD)/camrigd
$(BUILD)/camrigd: $(call objects,daemon/main.c) $(DAEMON_ARCHIVE) $(PROTOCOL_ARCHIVE)
	$(call link,$(DAEMON_LIBS))

# These embed files with the assembler, whose labels link-time optimisation would lose track of.
$(call objects,daemon/api/handlers/openapi.c daemon/pages/files.c): override CFLAGS += -fno-lto

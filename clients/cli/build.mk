APT_BUILD += libcurl4-gnutls-dev libzip-dev libexpat1-dev libqrencode-dev libjpeg-dev \
	libexif-dev
IMPORT_PACKAGES := libzip expat jansson libpng gnutls
PACKAGES += $(IMPORT_PACKAGES) libcurl libqrencode libjpeg libexif

# The importers, apart from the rest so that unit tests and fuzzers can link them.
IMPORT_SOURCES := $(wildcard clients/cli/import/*.c clients/cli/import/meshes/*.c)
IMPORT_ARCHIVE := $(BUILD)/obj/import.a
IMPORT_LIBS = $(call libs,$(IMPORT_PACKAGES))
$(IMPORT_ARCHIVE): $(call objects,$(IMPORT_SOURCES))
UNIT_ARCHIVES += $(IMPORT_ARCHIVE)
UNIT_LIBS += $(IMPORT_LIBS)

cli_programs := clients/cli/main.c clients/cli/manual.c
cli_sources := $(filter-out $(cli_programs),$(wildcard clients/cli/*.c clients/cli/commands/*.c \
	clients/cli/export/*.c clients/cli/align/*.c))
cli_parts := $(call objects,$(cli_sources) clients/c/url.c) $(IMPORT_ARCHIVE) $(LIBCAMRIG_STATIC) \
	$(PROTOCOL_ARCHIVE)
cli_libs = $(call libs,libqrencode libcurl libjpeg libexif) $(IMPORT_LIBS) $(LIBCAMRIG_LIBS)

ALL += $(BUILD)/camrigctl $(BUILD)/camrigctl.1
$(BUILD)/camrigctl: $(call objects,clients/cli/main.c) $(cli_parts)
	$(call link,$(cli_libs))

$(BUILD)/obj/camrigctl-manual: $(call objects,clients/cli/manual.c) $(cli_parts)
	$(call link,$(cli_libs))
$(BUILD)/camrigctl.1: $(BUILD)/obj/camrigctl-manual
	@$< > $@

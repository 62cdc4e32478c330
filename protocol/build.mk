APT_BUILD += libjansson-dev libdragonbox-dev libpng-dev
PACKAGES += jansson libpng
PROJECT_CPPFLAGS += $(addprefix -isystem ,$(wildcard /usr/include/dragonbox-*))

PROTOCOL_SOURCES := $(wildcard protocol/*/*.c protocol/*/*.cpp)
PROTOCOL_ARCHIVE := $(BUILD)/obj/protocol.a
$(PROTOCOL_ARCHIVE): $(call objects,$(PROTOCOL_SOURCES))

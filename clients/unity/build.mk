# The Unity package. It has the library for macOS too if `make macos` has built that.
APT_UNITY := mono-mcs mono-runtime
UNITY_CORE := $(wildcard clients/unity/Runtime/Core/*.cs)

.PHONY: unity
unity: windows $(BUILD)/libcamrig.so
	@mkdir -p build/unity && echo "  pack build/unity/org.camrig.client-$(VERSION).tgz"
	@clients/unity/pack build/unity/org.camrig.client-$(VERSION).tgz build/windows/camrig.dll \
		$(BUILD)/libcamrig.so $$(ls build/macos/aarch64/lib/libcamrig.dylib 2>/dev/null)

# A program on the core, for Mono. Run it with the folder of libcamrig.so in LD_LIBRARY_PATH.
define link_mono
@mkdir -p $(@D) && echo "  mcs  $@"
@mcs -unsafe -warnaserror -optimize -out:$@ $^
endef

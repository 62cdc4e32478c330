# libcamrig on other systems and from CMake, and the Unity package's core. T=name picks some files.
APT_PORTABLE := $(APT_WINDOWS) $(APT_MACOS) $(APT_UNITY) llvm wine wine64

.PHONY: test-portable test-windows windows-driver
test-portable: test-windows
	@clang-tidy --quiet clients/c/system/windows.c -- -I. --target=x86_64-w64-mingw32 \
		-isystem /usr/x86_64-w64-mingw32/include
	+@$(MAKE) macos unity build/unity/tests.exe
	@$(node_test) $(wildcard tests/portable/*$(T)*.test.mjs)

# The tests of every client library, on camrig.dll. It is built without TLS.
test-windows: sanitized windows-driver tests/node_modules/.installed
	@TEST_CLIENT=windows tests/portable/with-wine $(node_test) \
		$(patsubst %,tests/system/client-%.test.mjs,link sync ahead scene tracked net) \
		tests/portable/windows.mjs

windows-driver: windows
	@echo "  link build/windows/client-driver.exe"
	@$(WINDOWS_CC) -O1 -static -I. -Ibuild/windows/include -D__USE_MINGW_ANSI_STDIO=1 \
		-o build/windows/client-driver.exe $(DRIVER_SOURCES) clients/c/system/windows.c \
		protocol/base/alloc.c protocol/base/buffer.c protocol/json/quote.c \
		build/windows/lib/camrig.lib -lbcrypt

build/unity/tests.exe: $(wildcard tests/portable/*.cs clients/unity/Runtime/*.cs) $(UNITY_CORE)
	$(link_mono)

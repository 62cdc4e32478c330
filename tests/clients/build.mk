# What the tests of the client libraries and the examples run.
APT_TEST += chromium libgl1-mesa-dri libglx-mesa0 nginx-light openssl python3-websockets xvfb
test-programs: $(BUILD)/tests/client-driver

# It borrows the library's JSON and threads, so that it builds for Windows too.
DRIVER_SOURCES := tests/clients/driver.c tests/clients/output.c clients/c/value.c clients/c/error.c
$(BUILD)/tests/client-driver: $(call objects,$(DRIVER_SOURCES) clients/c/system/posix.c) \
		$(LIBCAMRIG_STATIC) $(PROTOCOL_ARCHIVE)
	$(call link,$(LIBCAMRIG_LIBS))

# What the tests of the client libraries and the examples run.
APT_TEST += chromium libgl1-mesa-dri libglx-mesa0 nginx-light openssl python3-websockets xvfb
test-programs: $(BUILD)/tests/client-driver

$(BUILD)/tests/client-driver: $(call objects,$(wildcard tests/clients/*.c)) $(LIBCAMRIG_STATIC) \
		$(PROTOCOL_ARCHIVE)
	$(call link,$(LIBCAMRIG_LIBS))

BENCHES += bench-recording

$(BUILD)/bench/recording: $(call objects,tests/bench/recording/main.c) $(DAEMON_ARCHIVE) \
		$(PROTOCOL_ARCHIVE)
	$(call link,$(DAEMON_LIBS))

.PHONY: bench-recording
bench-recording: $(BUILD)/bench/recording
	@$<

# The tests of the inputs send OSC with liblo's own oscsend.
APT_TEST += liblo-tools
BENCHES += bench-inputs

$(BUILD)/bench/inputs: $(call objects,tests/bench/inputs/main.c) $(BENCH_KIT)
	$(call link,)

.PHONY: bench-inputs
bench-inputs: $(BUILD)/camrigd $(BUILD)/bench/inputs
	@$(BUILD)/bench/inputs $(BUILD)/camrigd

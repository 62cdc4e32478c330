BENCHES += bench-limits
test-programs: $(call objects,$(wildcard tests/bench/limits/*.c))

$(BUILD)/bench/limits: $(call objects,$(wildcard tests/bench/limits/*.c)) $(BENCH_KIT)
	$(call link,)

.PHONY: bench-limits
bench-limits: $(BUILD)/camrigd $(BUILD)/bench/limits
	@$(BUILD)/bench/limits $(BUILD)/camrigd

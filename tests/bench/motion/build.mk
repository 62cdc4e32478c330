BENCHES += bench-motion

$(BUILD)/bench/motion: $(call objects,tests/bench/motion/main.c) $(BENCH_KIT)
	$(call link,)

.PHONY: bench-motion
bench-motion: $(BUILD)/camrigd $(BUILD)/bench/motion
	@$(BUILD)/bench/motion $(BUILD)/camrigd

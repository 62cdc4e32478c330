# The pieces that all benchmarks share. A program links $(BENCH_KIT) after its own objects.
BENCH_KIT := $(BUILD)/obj/bench-kit.a $(PROTOCOL_ARCHIVE)
$(BUILD)/obj/bench-kit.a: $(call objects,$(wildcard tests/bench/kit/*.c))

include $(wildcard tests/bench/*/build.mk)

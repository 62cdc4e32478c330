# Preloaded into camrigd by the system tests. It is not sanitized, since it is loaded before ASan.
test-programs: $(BUILD)/tests/faults.so $(BUILD)/tests/broken-ring.so
$(BUILD)/tests/broken-ring.so: tests/faults/broken_ring.c
$(BUILD)/tests/faults.so: tests/faults/preload.c
$(BUILD)/tests/faults.so $(BUILD)/tests/broken-ring.so:
	@mkdir -p $(@D) && echo "  link $@"
	@$(CC) -D_GNU_SOURCE -O1 -Wall -Wextra -fPIC -shared -o $@ $<

APT_TEST += util-linux mount

# Too heavy for `make test`, and run without ASan.
.PHONY: fault-tests
fault-tests: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) $(call node_test_in,tests/faults)

.PHONY: soak
SOAK_SECONDS ?= 600
SOAK_KILLS ?= 10000
soak: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/faults/soak.mjs $(SOAK_SECONDS)
	@TEST_BUILD=$(BUILD) node tests/faults/kills.mjs $(SOAK_KILLS)

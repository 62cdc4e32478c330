BENCHES += bench-events

.PHONY: bench-events
bench-events: $(BUILD)/camrigd $(BUILD)/camrigctl tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/bench/events/run.mjs

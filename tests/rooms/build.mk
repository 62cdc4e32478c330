# Alignment, in rooms that POV-Ray renders. `make test` has one small room, in tests/browser.
APT_TEST += povray libjpeg-turbo-progs
APT_BENCH += povray libjpeg-turbo-progs chromium
ifeq ($(WEB),1)
BENCHES += bench-rooms
endif

.PHONY: bench-rooms
bench-rooms: $(BUILD)/camrigd $(BUILD)/camrigctl tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) T='$(T)' node tests/rooms/bench.mjs

BENCHES += bench-sync bench-failures
NPM_BENCH += tests

.PHONY: bench-sync
bench-sync: $(BUILD)/camrigd $(BUILD)/bench/sync-node $(BUILD)/tests/faults.so $(JS_CLIENT) \
		tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/bench/sync/run.mjs

.PHONY: bench-failures
bench-failures: $(BUILD)/camrigd $(BUILD)/bench/sync-node $(JS_CLIENT) tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/bench/sync/failures.mjs

$(BUILD)/bench/sync-node: $(call objects,tests/bench/sync/node.c) $(LIBCAMRIG_STATIC) $(BENCH_KIT)
	$(call link,$(LIBCAMRIG_LIBS))

build/unity/sync-node.exe: tests/bench/sync/Node.cs $(UNITY_CORE)
	$(link_mono)

BENCHES += bench-languages
APT_BENCH += $(APT_UNITY)
.PHONY: bench-languages
bench-languages: $(BUILD)/camrigd $(BUILD)/bench/sync-node $(BUILD)/tests/faults.so $(BUILD)/libcamrig.so \
		build/unity/sync-node.exe $(JS_CLIENT) tests/node_modules/.installed tests/engines/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/bench/sync/languages.mjs

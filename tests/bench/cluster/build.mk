BENCHES += bench-cluster

.PHONY: bench-cluster
bench-cluster: $(BUILD)/camrigd tests/node_modules/.installed $(JS_CLIENT)
	@TEST_BUILD=$(BUILD) node tests/bench/cluster/cluster.mjs $(T)

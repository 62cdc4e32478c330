BENCHES += bench-cluster

.PHONY: bench-cluster
bench-cluster: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/bench/cluster/cluster.mjs

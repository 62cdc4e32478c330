APT_CLUSTER := etcd-server
APT_TEST += $(APT_CLUSTER) liblo-tools
TESTS += cluster-tests

.PHONY: cluster cluster-tests
cluster: all
	@tests/cluster/run-local $(BUILD)

cluster-tests: sanitized tests/node_modules/.installed
	@$(node_test) $(wildcard tests/cluster/*$(T)*.test.mjs)

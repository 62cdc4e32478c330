APT_CLUSTER := etcd-server
APT_TEST += $(APT_CLUSTER) etcd-client liblo-tools
TESTS += cluster-tests

.PHONY: cluster cluster-tests recovery-tests
cluster: all
	@tests/cluster/run-local $(BUILD)

cluster-tests: sanitized tests/node_modules/.installed
	@$(call node_test_in,tests/cluster)

# A cluster whose etcd or network fails in ways that take some seconds each.
recovery-tests: sanitized tests/node_modules/.installed
	@$(call node_test_in,tests/cluster/recovery)

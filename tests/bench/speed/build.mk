# camrigd beside other servers. ARGS=--help shows how to pick rows and servers.
SPEED_PEERS := tests/bench/speed/peers
APT_BENCH += nginx-light libnginx-mod-nchan wrk
NPM_BENCH += $(SPEED_PEERS)
BENCHES += bench-speed
test-programs: $(BUILD)/bench/speed

$(BUILD)/bench/speed: $(call objects,$(wildcard tests/bench/speed/*.c)) $(LIBCAMRIG_STATIC) \
		$(BENCH_KIT)
	$(call link,$(LIBCAMRIG_LIBS))

.PHONY: bench-speed
bench-speed: $(BUILD)/bench/speed $(BUILD)/camrigd $(SPEED_PEERS)/node_modules/.installed
	@PATH="$$PATH:/usr/sbin" $< --camrigd $(BUILD)/camrigd $(ARGS)

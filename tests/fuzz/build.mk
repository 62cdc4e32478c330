# Each fuzz_*.c is a libFuzzer program. T=name picks some, and FUZZ_SECONDS is the time for each.
APT_TEST += clang libclang-rt-dev
FUZZ_SECONDS ?= 30
FUZZED := build/fuzz
fuzz_flags := -O1 -g -fsanitize=address,undefined,float-cast-overflow,fuzzer-no-link \
	-fno-sanitize-recover=all
fuzz_names := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*$(T)*.c))
fuzz_support := $(filter-out tests/fuzz/fuzz_%,$(wildcard tests/fuzz/*.c))

$(BUILD)/obj/fuzz-support.a: $(call objects,$(fuzz_support))
$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/obj/fuzz-support.a $(IMPORT_ARCHIVE) \
		$(DAEMON_ARCHIVE) $(PROTOCOL_ARCHIVE)
	$(call link,-fsanitize=fuzzer $(DAEMON_LIBS) $(IMPORT_LIBS))

# The tests only compile them, so that none is left behind by a change.
test-programs: $(call objects,$(wildcard tests/fuzz/*.c))

.PHONY: fuzz fuzzers
fuzzers:
	@$(MAKE) BUILD=$(FUZZED) CC=clang CXX=clang++ CFLAGS='$(fuzz_flags)' CXXFLAGS='$(fuzz_flags)' \
		$(fuzz_names:%=$(FUZZED)/fuzz_%)
fuzz: fuzzers
	@tests/fuzz/run $(FUZZED) $(FUZZ_SECONDS) $(fuzz_names)

# Unit and system tests run on a second build, under ASan and UBSan. T=name picks some by file name.
APT_TEST += check geographiclib-tools libglm-dev curl sqlite3
NPM_TEST += tests
TESTS += unit system

SANITIZED := build/asan
sanitized_make = $(MAKE) BUILD=$(SANITIZED) SANITIZE=1
# Several files at once, since most of a test's time is spent waiting.
node_test := node --test --test-reporter=spec --test-concurrency=3
# Given no file, Node.js would run every test that it can find.
node_test_in = $(node_test) \
	$(or $(wildcard $(1)/*$(T)*.test.mjs),$(error T=$(T) names no test in $(1)))

# Each tests/unit/test_*.c is a program. The other files there are shared by all of them, and a
# build.mk may add archives to UNIT_ARCHIVES and libraries to UNIT_LIBS.
unit_names := $(basename $(notdir $(wildcard tests/unit/test_*$(T)*.c)))
unit_support := $(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c tests/unit/*.cpp))
$(BUILD)/obj/unit-support.a: $(call objects,$(unit_support))
$(BUILD)/tests/test_%: $(BUILD)/obj/tests/unit/test_%.o $(BUILD)/obj/unit-support.a \
		$(UNIT_ARCHIVES) $(DAEMON_ARCHIVE) $(PROTOCOL_ARCHIVE)
	$(call link,$(DAEMON_LIBS) $(UNIT_LIBS) $(call libs,check) -lstdc++)

.PHONY: unit system sanitized
unit:
	+@$(sanitized_make) $(unit_names:%=$(SANITIZED)/tests/%)
	@set -e; for name in $(unit_names); do $(SANITIZED)/tests/$$name; done

# A build.mk adds what its tests need, besides ALL, as prerequisites of this.
.PHONY: test-programs
test-programs: $(ALL)
	@:
sanitized:
	+@$(sanitized_make) test-programs

system: sanitized tests/node_modules/.installed
	@$(call node_test_in,tests/system)

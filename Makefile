# Each part of the project has a build.mk, which adds to these lists:
#   ALL                       what `make` builds (under $(BUILD); generated sources go in $(GEN))
#   TESTS, BENCHES            the targets behind `make test` and `make bench`
#   APT_BUILD, NPM_BUILD      Debian packages and npm folders that building needs
#   APT_TEST, NPM_TEST        ... that testing and linting need as well
#   APT_BENCH, NPM_BENCH      ... that the benchmarks need as well
#   PACKAGES                  pkg-config names whose headers are included
#   TYPECHECKS                the targets behind `make typecheck`
# A rule that needs the npm packages of FOLDER depends on FOLDER/node_modules/.installed.

VERSION := 0.1.0
BUILD ?= build
GEN := build/gen
WEB ?= 1
PREFIX ?= /usr/local

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-print-directory

ifdef SANITIZE
override CFLAGS := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined,float-cast-overflow \
	-fno-sanitize-recover=all -Werror
override CXXFLAGS := $(CFLAGS)
endif
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g

# These stay apart from CFLAGS and CPPFLAGS, which belong to whoever runs make. Contraction is off
# so that every machine of an installation rounds alike. Calling libraries without the PLT saves
# cache misses after each frame's sleep.
package_cflags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(sort $(PACKAGES))))
PROJECT_CPPFLAGS = -I. -I$(GEN) -D_GNU_SOURCE -DCAMRIG_VERSION='"$(VERSION)"' $(package_cflags)
CODE_FLAGS := -fPIC -fvisibility=hidden -ffp-contract=off -fno-plt -pthread \
	-Wall -Wextra -Wshadow -Wformat=2
PROJECT_CFLAGS := -std=gnu11 $(CODE_FLAGS) -Wstrict-prototypes -Wmissing-prototypes
PROJECT_CXXFLAGS := -std=c++17 $(CODE_FLAGS) -fno-exceptions -fno-rtti

# $(call objects,SOURCES), $(call libs,PKG-CONFIG NAMES), and $(call link,LIBRARIES) as a recipe.
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))
libs = $(shell pkg-config --libs $(1))
define link
@mkdir -p $(@D) && echo "  link $@"
@$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $(filter %.o,$^) $(filter %.a,$^) $(1) -lm
endef

APT_BUILD := build-essential pkg-config
PARTS := protocol/build.mk daemon/build.mk \
	$(wildcard clients/*/build.mk systemd/build.mk) tests/build.mk $(wildcard tests/*/build.mk)

# With `deps` among the goals, the others run afterwards in a make of their own. So they see the
# new packages, and -j cannot start them early.
LATER_GOALS := $(if $(filter deps,$(MAKECMDGOALS)),$(filter-out deps,$(MAKECMDGOALS)))
ifneq ($(LATER_GOALS),)

.PHONY: deps $(LATER_GOALS)
deps:
	@$(MAKE) deps DEPS_FOR='$(LATER_GOALS)'
	@$(MAKE) $(LATER_GOALS)
$(LATER_GOALS): deps
	@:

else

include $(PARTS) .ci/deps.mk .ci/lint.mk

.PHONY: all run test bench clean
all: $(ALL)

run: all
	$(BUILD)/camrigd $(ARGS)

# One after another also under -j: each wants the machine to itself.
test:
	@set -e; for target in $(TESTS); do $(MAKE) $$target; done
bench:
	@status=0; for target in $(BENCHES); do $(MAKE) $$target || status=1; done; exit $$status

clean:
	rm -rf build clients/*/dist clients/examples/*/dist $(JS_SCHEMAS)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D) && echo "  cc   $<"
	@$(CC) $(PROJECT_CPPFLAGS) $(CPPFLAGS) $(PROJECT_CFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/%.o: %.cpp
	@mkdir -p $(@D) && echo "  c++  $<"
	@$(CXX) $(PROJECT_CPPFLAGS) $(CPPFLAGS) $(PROJECT_CXXFLAGS) $(CXXFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/%.a:
	@rm -f $@ && $(AR) rcs $@ $^

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

endif

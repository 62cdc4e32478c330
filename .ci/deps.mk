# `make deps` alone installs everything; beside other goals, only what those goals need.
DEPS_FOR ?= test test-engines test-portable firefox bench deb test-packages proof-tests
needs_test := $(filter-out all run install deb cluster windows macos unity,$(DEPS_FOR))
needs_bench := $(filter bench%,$(DEPS_FOR))
wanted_apt = $(APT_BUILD) $(if $(needs_test),$(APT_TEST)) $(if $(needs_bench),$(APT_BENCH)) \
	$(if $(filter deb,$(DEPS_FOR)),$(APT_DEB)) $(if $(filter cluster,$(DEPS_FOR)),$(APT_CLUSTER))
wanted_apt += $(if $(filter firefox,$(DEPS_FOR)),$(APT_FIREFOX))
wanted_apt += $(if $(filter windows unity,$(DEPS_FOR)),$(APT_WINDOWS))
wanted_apt += $(if $(filter macos,$(DEPS_FOR)),$(APT_MACOS))
wanted_apt += $(if $(filter test-portable,$(DEPS_FOR)),$(APT_PORTABLE))
wanted_apt += $(if $(filter proof-tests,$(DEPS_FOR)),$(APT_PROOF))
wanted_npm = $(sort $(NPM_BUILD) $(if $(needs_test),$(NPM_TEST)) $(if $(needs_bench),$(NPM_BENCH)))
needs_engines := $(filter test-engines bench bench-languages,$(DEPS_FOR))
wanted_apt += $(if $(filter test-engines,$(DEPS_FOR)),$(APT_ENGINES))
wanted_npm += $(if $(needs_engines),$(NPM_ENGINES))

.PHONY: deps
deps:
	@.ci/install-packages $(sort $(wanted_apt)) $(if $(wanted_npm),nodejs npm)
	@$(if $(wanted_npm),$(MAKE) $(wanted_npm:=/node_modules/.installed))

%/node_modules/.installed: %/package-lock.json
	cd $* && npm ci --no-audit --no-fund --loglevel=error
	@mkdir -p $(@D) && touch $@

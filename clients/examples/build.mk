# The examples link as a user's program would, through pkg-config.
APT_TEST += libglfw3-dev libgl-dev
NPM_TEST += clients/examples/three
TYPECHECKS += typecheck-examples

THREE_EXAMPLE := clients/examples/three
EXAMPLES := $(BUILD)/examples/node $(BUILD)/examples/lockstep_node $(THREE_EXAMPLE)/dist/main.js
test-programs: $(EXAMPLES)

.PHONY: examples typecheck-examples
examples: $(EXAMPLES)

$(BUILD)/examples/%: $(call objects,$(addprefix clients/examples/opengl/,%.c scene.c warp.c)) \
		$(BUILD)/libcamrig.so $(BUILD)/camrig-uninstalled.pc
	$(call link,$$(PKG_CONFIG_PATH=$(BUILD) pkg-config --libs camrig glfw3 gl))

# This file is read before the JavaScript client's, so it cannot use the names defined there.
three_example_needs := clients/js/dist/node.js $(THREE_EXAMPLE)/node_modules/.installed

$(THREE_EXAMPLE)/dist/main.js: $(THREE_EXAMPLE)/main.ts $(three_example_needs)
	@echo "  pack $@"
	@cd $(THREE_EXAMPLE) && npm run --silent build

typecheck-examples: $(three_example_needs)
	$(THREE_EXAMPLE)/node_modules/.bin/tsc --project $(THREE_EXAMPLE)

# Cesium is large, so only `make deps test-engines` installs it, and the types are checked here.
CESIUM_EXAMPLE := clients/examples/cesium
$(CESIUM_EXAMPLE)/dist/main.js: $(CESIUM_EXAMPLE)/main.ts clients/js/dist/node.js $(CESIUM_EXAMPLE)/node_modules/.installed
	@echo "  pack $@"
	@cd $(CESIUM_EXAMPLE) && node_modules/.bin/tsc && npm run --silent build

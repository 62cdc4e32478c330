# The adapters in their real engines, judged by pixels. T=name picks some by file name.
APT_ENGINES := blender python3-vtk9 xvfb xauth libgl1 libgl1-mesa-dri
NPM_ENGINES := tests/engines $(CESIUM_EXAMPLE)

.PHONY: test-engines
test-engines: $(JS_CLIENT) $(CESIUM_EXAMPLE)/dist/main.js $(addsuffix /node_modules/.installed,tests tests/engines)
	+@$(sanitized_make) $(SANITIZED)/camrigd
	@xvfb-run -a node --test --test-reporter=spec --test-concurrency=2 $(wildcard tests/engines/*$(T)*.test.mjs)

# The Python client. Debian's interpreter is the one that sees the packages of `make deps`.
PYTHON ?= /usr/bin/python3
APT_TEST += python3-websocket python3-build python3-pip python3-setuptools python3-wheel
TYPECHECKS += typecheck-python

.PHONY: wheel typecheck-python
# From a copy, since setuptools leaves its own folders beside the source.
wheel:
	@rm -rf $(BUILD)/wheel-source && mkdir -p $(BUILD) && cp -r clients/python $(BUILD)/wheel-source
	$(PYTHON) -m build --wheel --no-isolation --outdir $(BUILD) $(BUILD)/wheel-source >/dev/null

typecheck-python:
	$(PYTHON) -m mypy --config-file clients/python/pyproject.toml --cache-dir build/mypy \
		clients/python/camrig clients/examples/python

# The tests that the other libraries share, on this one. It draws no warps.
.PHONY: test-python
test-python: $(JS_CLIENT) tests/node_modules/.installed
	+@$(sanitized_make) $(SANITIZED)/camrigd
	@TEST_CLIENT=python $(node_test) --test-name-pattern='^Python: ' \
		$$(grep -l testBoth tests/system/*.test.mjs | grep -v client-warp)

# The pages, in Chromium, against the sanitized daemon. T=name picks some by file name, and
# CHROMIUM names the browser if it is not on the PATH.
APT_TEST += chromium
ifeq ($(WEB),1)
TESTS += browser
BENCHES += bench-web
endif

# One file at a time: drawing in software takes every core.
.PHONY: browser bench-web
browser: sanitized tests/node_modules/.installed
	@set -e; for file in $(wildcard tests/browser/*$(T)*.test.mjs); do \
		node --test --test-reporter=spec $$file; done

bench-web: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/browser/size.bench.mjs

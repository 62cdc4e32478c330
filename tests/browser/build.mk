# The pages, in Chromium, against the sanitized daemon. T=name picks some by file name, and
# CHROMIUM names the browser if it is not on the PATH.
APT_TEST += chromium
APT_FIREFOX := firefox-esr xvfb xauth libgl1 libgl1-mesa-dri
ifeq ($(WEB),1)
TESTS += browser
BENCHES += bench-web
endif

# One file at a time: drawing in software takes every core.
.PHONY: browser browser-slow firefox bench-web
browser: sanitized tests/node_modules/.installed
	@set -e; for file in $(wildcard tests/browser/*$(T)*.test.mjs); do \
		node --test --test-reporter=spec $$file; done

# Too slow for `make test`: axe on every panel, and what has to outwait a lock or a deadline.
browser-slow: sanitized tests/node_modules/.installed
	@set -e; for file in $(wildcard tests/browser/slow/*$(T)*.test.mjs); do \
		node --test --test-reporter=spec $$file; done

# The main flows again. FIREFOX names the browser, which has WebGL only with an X server.
FIREFOX_TESTS := show-panels undo
firefox: sanitized tests/node_modules/.installed
	@set -e; for name in $(or $(T),$(FIREFOX_TESTS)); do TEST_BROWSER=firefox xvfb-run -a \
		node --test --test-reporter=spec tests/browser/$$name.test.mjs; done

bench-web: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/browser/size.bench.mjs

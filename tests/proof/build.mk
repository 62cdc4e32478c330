# Warps, blending and curved pictures, judged by the pixels that Chromium and OpenGL draw.
APT_PROOF += ffmpeg
ifeq ($(WEB),1)
BENCHES += bench-warp
endif

.PHONY: proof-tests bench-warp
proof-tests: sanitized tests/node_modules/.installed
	@set -e; for file in $(wildcard tests/proof/*$(T)*.test.mjs); do \
		node --test --test-reporter=spec $$file; done

bench-warp: $(BUILD)/camrigd tests/node_modules/.installed
	@TEST_BUILD=$(BUILD) node tests/proof/drag.bench.mjs

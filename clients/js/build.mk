# The npm package in clients/js/dist, and the same as one file for browsers.
JS_SCHEMAS := clients/js/src/schemas.ts
JS_CLIENT_SOURCES := $(wildcard clients/js/src/*.ts) $(JS_SCHEMAS) clients/js/tsconfig.json \
	clients/js/node_modules/.installed
JS_CLIENT := clients/js/dist/node.js
JS_CLIENT_BUNDLE := $(GEN)/camrig.js

NPM_TEST += clients/js
NPM_BENCH += clients/js
test-programs: $(JS_CLIENT) $(JS_CLIENT_BUNDLE)
TYPECHECKS += typecheck-js-client
ifeq ($(WEB),1)
NPM_BUILD += clients/js
ALL += $(JS_CLIENT) $(JS_CLIENT_BUNDLE)
endif

$(JS_SCHEMAS): clients/js/generate-schemas.mjs protocol/openapi.json
	@echo "  gen  $@"
	@node $<

$(JS_CLIENT): $(JS_CLIENT_SOURCES)
	@echo "  tsc  clients/js"
	@clients/js/node_modules/.bin/tsc --project clients/js

$(JS_CLIENT_BUNDLE): $(JS_CLIENT_SOURCES)
	@echo "  pack $@"
	@clients/js/node_modules/.bin/esbuild clients/js/src/browser.ts --bundle --format=esm \
		--target=es2022 --minify --log-level=warning --outfile=$@

.PHONY: typecheck-js-client
typecheck-js-client: $(JS_CLIENT)
	cd clients/js && node_modules/.bin/tsc --noEmit --strict --checkJs --skipLibCheck --target es2022 \
		--module nodenext generate-schemas.mjs ../../tests/clients/released-types.mts

# The pages. daemon/pages/files.c builds them into the daemon.
WEB_OUT := $(GEN)/web
WEB_TOOLS := clients/web/node_modules/.installed
WEB_SCRIPTS := $(addprefix $(WEB_OUT)/,console.js display.js shared.js)
WEB_WORKERS := $(addprefix $(WEB_OUT)/,draco-worker.js draco.wasm basis-worker.js basis.wasm)
WEB_DECODERS := $(addprefix $(WEB_OUT)/,meshopt.js ktx2.js)
WEB_FILES := $(WEB_SCRIPTS) $(WEB_WORKERS) $(WEB_DECODERS) \
	$(addprefix $(WEB_OUT)/,console.html console.css display.html \
	display.css lab.html lab.css lab.js pair.html pair.css pair.js remote.html remote.css remote.js \
	icon.svg inter.woff2 camrig.js)
web_esbuild := clients/web/node_modules/.bin/esbuild --bundle --minify --log-level=warning

NPM_TEST += clients/web
TYPECHECKS += typecheck-web

# The stamp rebuilds the object when WEB changes.
PAGES_OBJECT := $(call objects,daemon/pages/files.c)
$(PAGES_OBJECT): $(BUILD)/obj/web-$(WEB).stamp
$(BUILD)/obj/web-$(WEB).stamp: web-setting
	@mkdir -p $(@D) && { test -e $@ || { rm -f $(@D)/web-*.stamp && touch $@; }; }
ifeq ($(WEB),1)
NPM_BUILD += clients/web
$(PAGES_OBJECT): $(WEB_FILES) $(WEB_FILES:=.gz)
else
$(PAGES_OBJECT): PROJECT_CPPFLAGS += -DCAMRIG_NO_WEB
endif

$(WEB_SCRIPTS) &: $(shell find clients/web/src -name '*.ts*') clients/web/tsconfig.json \
		$(JS_CLIENT) $(WEB_TOOLS)
	@echo "  pack $(WEB_SCRIPTS)"
	@$(web_esbuild) --format=esm --target=es2022 --splitting --chunk-names=shared \
		--outdir=$(WEB_OUT) console=clients/web/src/console/main.tsx \
		display=clients/web/src/display/main.ts

# Each by itself, since they need no three.js.
$(WEB_OUT)/lab.js $(WEB_OUT)/pair.js: $(WEB_OUT)/%.js: \
		$(wildcard $(addprefix clients/web/src/,lab/* pair/* common/*)) $(JS_CLIENT) $(WEB_TOOLS)
	@$(web_esbuild) --format=esm --target=es2022 --outfile=$@ $(wildcard clients/web/src/$*/main.ts*)

$(WEB_OUT)/remote.js: $(shell find clients/web/src -name '*.ts*') $(JS_CLIENT) $(WEB_TOOLS)
	@$(web_esbuild) --format=esm --target=es2022 --outfile=$@ clients/web/src/remote/main.tsx

$(WEB_DECODERS): $(WEB_OUT)/%.js: clients/web/src/decoders/%.ts $(WEB_TOOLS)
	@$(web_esbuild) --format=esm --target=es2022 --outfile=$@ $<

$(WEB_WORKERS) &: clients/web/write-workers.mjs $(WEB_TOOLS)
	@mkdir -p $(WEB_OUT) && node $< $(WEB_OUT)

$(WEB_OUT)/%.css: clients/web/styles/%.css $(wildcard clients/web/styles/*.css) $(WEB_TOOLS)
	@$(web_esbuild) $< '--external:*.woff2' --outfile=$@

$(WEB_OUT)/camrig.js: $(JS_CLIENT_BUNDLE)
	@mkdir -p $(@D) && cp $< $@

$(WEB_OUT)/inter.woff2: $(WEB_TOOLS)
	@mkdir -p $(@D)
	@cp clients/web/node_modules/@fontsource-variable/inter/files/inter-latin-wght-normal.woff2 $@

$(WEB_OUT)/%: clients/web/static/%
	@mkdir -p $(@D) && cp $< $@

$(WEB_FILES:=.gz): %.gz: %
	@gzip -9 --no-name <$< >$@

.PHONY: typecheck-web web-setting
typecheck-web: $(JS_CLIENT) $(WEB_TOOLS)
	clients/web/node_modules/.bin/tsc --project clients/web

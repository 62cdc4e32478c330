# Holds this tree to its promises, against the last release as it is built from git.
APT_TEST += abigail-tools git
RELEASE_COMMIT := 23c3491
RELEASE := build/release-$(RELEASE_COMMIT)

# It borrows this tree's npm packages. Its client driver is linked a second time, with the shared
# library, and with the sanitizers' runtime so that it can load this tree's.
$(RELEASE)/.built: | tests/node_modules/.installed clients/js/node_modules/.installed
	@git cat-file -e '$(RELEASE_COMMIT)^{commit}' || \
		{ echo "commit $(RELEASE_COMMIT) is missing: run \`git fetch --unshallow\`"; exit 1; }
	@rm -rf $(RELEASE) && mkdir -p $(RELEASE) && git archive $(RELEASE_COMMIT) | tar -xC $(RELEASE)
	@ln -s $(CURDIR)/tests/node_modules $(RELEASE)/tests/
	@ln -s $(CURDIR)/clients/js/node_modules $(RELEASE)/clients/js/
	+@$(MAKE) -C $(RELEASE) -o clients/js/node_modules/.installed BUILD=build WEB=0 CFLAGS='-O1 -g' \
		build/camrigd build/camrigctl build/libcamrig.so build/tests/client-driver $(JS_CLIENT)
	@cd $(RELEASE)/build && $(CC) -fsanitize=address,undefined -pthread -o tests/shared-driver \
		obj/tests/clients/*.o obj/protocol.a -L. -lcamrig $(call libs,jansson) -lm
	@touch $@

.PHONY: compat-tests
compat-tests: sanitized $(RELEASE)/.built
	@$(call node_test_in,tests/compat)

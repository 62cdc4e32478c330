# The linters see every source file, tests included. FILES='a.c b.h' narrows the C ones.
APT_TEST += clang-format clang-tidy shellcheck git flake8 mypy

project_files = $(wildcard $(shell git ls-files --cached --others --exclude-standard))
FILES ?= $(project_files)
c_files = $(filter %.c %.h %.cpp,$(FILES))
shell_files = $(shell grep -lE '^#!.*\b(ba)?sh$$|^# shellcheck shell' -I $(project_files))

.PHONY: lint lint-c lint-js lint-py lint-sh typecheck format
lint: lint-c lint-js lint-py lint-sh

# windows.c needs mingw's headers, so `make test-portable` gives it to clang-tidy.
lint-c: $(GENERATED_HEADERS)
	@clang-format --dry-run --Werror $(c_files)
	@printf '%s\n' $(filter-out %/windows.c,$(filter %.c,$(c_files))) | xargs -r -P $$(nproc) -I{} \
		clang-tidy --quiet {} -- $(PROJECT_CPPFLAGS) -std=gnu11 -fno-caret-diagnostics
	@printf '%s\n' $(filter %.cpp,$(c_files)) | xargs -r -P $$(nproc) -I{} \
		clang-tidy --quiet {} -- $(PROJECT_CPPFLAGS) -std=c++17 -fno-caret-diagnostics

lint-js: tests/node_modules/.installed
	tests/node_modules/.bin/eslint --config tests/eslint.config.mjs --max-warnings 0 .

lint-py:
	$(PYTHON) -m flake8 --max-line-length 120 $(filter %.py,$(project_files))

lint-sh:
	shellcheck $(shell_files)

typecheck: $(TYPECHECKS)

format:
	@clang-format -i $(c_files)

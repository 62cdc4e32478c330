# Each folder here is a benchmark of its own.
include $(wildcard tests/bench/*/build.mk)

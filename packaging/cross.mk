# The library's tests for AArch64, under qemu-user. scripts/setup.sh --cross installs the tools.

CROSS := aarch64-linux-gnu
CROSS_CMOCKA := /usr/local/lib/$(CROSS)

.PHONY: test-aarch64
test-aarch64: ## the library's tests, cross-compiled and emulated
	@command -v $(CROSS)-gcc >/dev/null && command -v qemu-aarch64 >/dev/null && \
		[ -e $(CROSS_CMOCKA)/libcmocka.so ] || { echo "make: test-aarch64 needs a cross compiler," \
		"qemu-user and cmocka for arm64 (scripts/setup.sh --cross)" >&2; exit 1; }
	$(Q)$(MAKE) --no-print-directory test-library BUILD=$(BUILD)/aarch64 CC=$(CROSS)-gcc \
		AR=$(CROSS)-ar LDFLAGS=-L$(CROSS_CMOCKA) \
		RUN='qemu-aarch64 -L /usr/$(CROSS) -E LD_LIBRARY_PATH=$(CROSS_CMOCKA)'

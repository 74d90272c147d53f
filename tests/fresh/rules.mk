# SPDX-License-Identifier: GPL-2.0
# Each of these takes the last commit into a minimal Debian 12 of its own, and needs root.
# With RELEASE=trixie, test-fresh makes that Debian 13.
#
#   make test-fresh     make demo and make test
#   make test-install   the getting-started page: installing from source, and from the packages; a boot
#   make test-arm64     the unit tests, cross-compiled, under qemu-user
.PHONY: test-fresh test-install test-arm64 cross-arm64

DEBS_fresh := debootstrap git util-linux

in_fresh_root = @$(call install_groups,fresh) && tests/fresh/root

test-fresh:
	$(in_fresh_root) sh -c 'make demo && make test'

test-install:
	$(in_fresh_root) tests/fresh/install

test-arm64:
	$(in_fresh_root) sh -c 'dpkg --add-architecture arm64 && make cross-arm64 UNITS="$(UNITS)"'

cross-arm64:
	@$(INSTALL_PACKAGES) gcc-aarch64-linux-gnu qemu-user pkgconf:arm64 \
		$(patsubst %,%:arm64,$(filter %-dev,$(DEBS_build)) libcmocka-dev libfec-dev)
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/arm64 CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar \
		PKG_CONFIG=aarch64-linux-gnu-pkg-config WERROR=1 programs libraries \
		$(UNIT_TESTS:$(BUILD)/%=$(BUILD)/arm64/%)
	EMULATOR='qemu-aarch64 -cpu cortex-a72' WIGLAN_BUILD=$(abspath $(BUILD))/arm64 tests/run unit

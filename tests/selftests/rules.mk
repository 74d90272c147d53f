# SPDX-License-Identifier: GPL-2.0
#
#   make test-next     the kselftests, or TESTS, on the newest kernel and QEMU that Debian offers
#   make test-next-arm64  those of the rings, on that kernel for arm64 with 16 KiB pages
#   make test-debug    the kselftests, or TESTS, on a kernel with KASAN, lockdep and kmemleak
#   make bench-rings   the frame rings beside TAP, in one guest
.PHONY: qemu test-next test-next-arm64 test-debug bench-rings

DEBS_test += ethtool tcpdump
DEBS_debug := flex bison bc libelf-dev
DEBS_arm64 := gcc-aarch64-linux-gnu libc6-dev-arm64-cross

# Fetches one now if it must, so that guests which start side by side do not each do so.
qemu:
	@tests/vm/choose-qemu >/dev/null

test-next:
	WIGLAN_QEMU=next $(MAKE) test KERNEL=next SUITES=kernel
	$(if $(TESTS),,$(MAKE) test-next-arm64)

# Its tests are linked statically, with only those parts of the library that they use.
ARM64_GUEST := $(CACHE)/arm64-guest
ARM64_TESTS = $(or $(TESTS),rings)

$(ARM64_GUEST)/complete:
	scripts/fetch-arm64 $(@D)

test-next-arm64:
	@$(call install_groups,build vm arm64)
	@$(MAKE) -s $(CACHE)/kernel-next-arm64/complete $(KERNEL_TOOLS)/complete $(ARM64_GUEST)/complete
	@$(MAKE) $(JOBS) $(BUILD)/bin/wiglan-air module KERNEL=next-arm64 \
		KBUILD_FLAGS='ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-'
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/arm64-guest CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar \
		LIB_SOURCES='$(filter lib/base/% lib/config/% lib/host/%,$(LIB_SOURCES))' \
		PACKAGES=libnl-genl-3.0 CFLAGS='-O2 -ffunction-sections' \
		LDFLAGS='-static -Wl,--gc-sections -L$(ARM64_GUEST)/lib' \
		$(ARM64_TESTS:%=$(BUILD)/arm64-guest/selftests/%)
	WIGLAN_QEMU=next WIGLAN_KERNEL=next-arm64 TESTS='$(ARM64_TESTS)' tests/run kernel

# The mark holds the config that was built, since a new checkout has a newer file with the same text.
$(CACHE)/kernel-debug/complete: tests/vm/debug.config always
	cmp -s $< $@ || { scripts/fetch-kernel debug $(@D) && cp $< $@; }

test-debug:
	@$(call install_groups,build net vm test debug)
	@$(MAKE) -s $(CACHE)/kernel-debug/complete $(KERNEL_TOOLS)/complete qemu
	@$(MAKE) $(JOBS) all $(SELFTESTS) conformance KERNEL=debug
	WIGLAN_KERNEL=debug TESTS='$(TESTS)' tests/run kernel

bench-rings:
	@$(call install_groups,build net vm)
	@$(MAKE) -s $(TEST_KERNEL)/complete $(KERNEL_TOOLS)/complete qemu
	@$(MAKE) $(JOBS) all $(BUILD)/selftests/frames KDIR=$(TEST_KERNEL)/build
	tests/vm/run --cards "server node spare" env KSELFTEST_FRAMES_ARGS=--benchmark \
		tests/selftests/run frames

# SPDX-License-Identifier: GPL-2.0
#
#   make test-debug    the kselftests, or TESTS, on a kernel with KASAN, lockdep and kmemleak
#   make bench-rings   the frame rings beside TAP, in one guest
.PHONY: test-debug bench-rings

DEBS_test += ethtool
DEBS_debug := flex bison bc libelf-dev

$(CACHE)/kernel-debug/complete: tests/vm/debug.config
	scripts/fetch-kernel debug $(@D)

test-debug:
	@$(call install_groups,build net vm test debug)
	@$(MAKE) -s $(CACHE)/kernel-debug/complete $(KERNEL_TOOLS)/complete
	@$(MAKE) $(JOBS) all $(SELFTESTS) KERNEL=debug
	WIGLAN_KERNEL=debug TESTS='$(TESTS)' tests/run kernel

bench-rings:
	@$(call install_groups,build net vm)
	@$(MAKE) -s $(TEST_KERNEL)/complete $(KERNEL_TOOLS)/complete
	@$(MAKE) $(JOBS) all $(BUILD)/selftests/frames KDIR=$(TEST_KERNEL)/build
	tests/vm/run --cards "server node spare" env KSELFTEST_FRAMES_ARGS=--benchmark \
		tests/selftests/run frames

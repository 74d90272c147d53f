# SPDX-License-Identifier: GPL-2.0
# The M2SDR's demo, and the program that sets up the radio chip of an emulated one.
.PHONY: demo-m2sdr

M2SDR_STAND_IN := $(BUILD)/tests/m2sdr-stand-in
test-programs: $(M2SDR_STAND_IN)

$(M2SDR_STAND_IN): $(call objects,tests/m2sdr/stand_in.c) $(LIBRARY)
	$(call say,LD) $(LINK) $(LIBS)

demo-m2sdr:
	@$(call install_groups,build net vm)
	@$(MAKE) -s $(TEST_KERNEL)/complete qemu
	@$(MAKE) $(JOBS) all $(M2SDR_STAND_IN) KDIR=$(TEST_KERNEL)/build
	@{ $(if $(SPEED),printf 'clock = free\nspeed = %s\n' '$(SPEED)';) cat examples/m2sdr.scenario; } \
		>$(BUILD)/m2sdr.scenario
	tests/vm/run --cards 'server=m2sdr node=m2sdr-2026-07' --scenario $(BUILD)/m2sdr.scenario \
		--timeout 900 examples/demo-m2sdr

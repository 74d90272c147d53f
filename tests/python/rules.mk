# SPDX-License-Identifier: GPL-2.0
test-programs: $(BUILD)/tests/ofdma-burst

$(BUILD)/tests/ofdma-burst: $(call objects,tests/python/ofdma_burst.c tests/support/*.c) $(LIBRARY)
	$(call say,LD) $(LINK) -lcmocka -lfec $(LIBS)

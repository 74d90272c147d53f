# SPDX-License-Identifier: GPL-2.0
obj-m := wiglan.o
wiglan-y := kernel/main.o
wiglan-y += $(addprefix kernel/core/,chardev.o device.o dma.o framing.o message.o netlink.o pci.o \
	port.o registration.o relay.o ring.o selftest.o session.o watchdog.o)
wiglan-y += $(addprefix kernel/ether/,ethtool.o frames.o netdev.o)
wiglan-y += kernel/cards/wgl1/wgl1.o
wiglan-y += $(addprefix kernel/cards/m2sdr/,chip.o m2sdr.o node.o queues.o stream.o)
ccflags-y := -I$(src)/include -I$(src)/include/uapi -I$(src)/kernel

ifneq ($(CONFIG_MAC80211),)
obj-m += wiglan_wifi.o
wiglan_wifi-y := $(addprefix kernel/wifi/,bands.o link.o main.o ops.o rx.o scan.o stats.o tx.o)

# Distributions backport mac80211, so its header is asked, and not the kernel's version.
mac80211_has = $(shell grep -qs '$(1)' $(srctree)/include/net/mac80211.h && echo -DWGL_HAVE_$(2))
ccflags-y += $(call mac80211_has,ieee80211_emulate_add_chanctx,EMULATE_CHANCTX)
ccflags-y += $(call mac80211_has,stop.*bool suspend,STOP_SUSPEND)
ccflags-y += $(call mac80211_has,config.*int radio_idx,RADIO_INDEX)
endif

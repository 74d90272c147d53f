# SPDX-License-Identifier: GPL-2.0
# SoapySDR is used if it is installed, unless SOAPYSDR=no.
SOAPYSDR ?= $(shell $(PKG_CONFIG) --atleast-version=0.8 SoapySDR 2>/dev/null && echo yes || echo no)
SOAPYSDR := $(SOAPYSDR)
SOAPY_MODULE := $(BUILD)/lib/SoapySDR/libwiglanSupport.so
DEBS_soapy := libsoapysdr-dev g++
DEBS_test += $(DEBS_soapy)

# What depends on the choice is built again when that changes.
$(call objects,lib/radio/sdr*.c lib/radio/soapy.c lib/radio/stream*.c lib/radio/probe.c \
	tools/wiglan-iq/radio.c): $(BUILD)/choices/SOAPYSDR

ifeq ($(SOAPYSDR),yes)
PACKAGES += SoapySDR
INCLUDES += -DHAVE_SOAPYSDR
programs: $(SOAPY_MODULE)
endif

$(BUILD)/obj/tools/soapy-air/module.o: tools/soapy-air/module.cpp Makefile
	$(call say,CXX) mkdir -p $(@D) && $(CXX) -std=c++17 -O2 -fPIC -fvisibility=hidden \
		$(filter-out -std=%,$(INCLUDES)) $(filter-out -Wmissing-prototypes,$(WARNINGS)) -MMD -MP -c -o $@ $<

$(SOAPY_MODULE): $(BUILD)/obj/tools/soapy-air/module.o $(call objects,tools/soapy-air/*.c) $(LIBRARY)
	$(call say,LD) $(LINK) -shared $(LIBS) -lstdc++

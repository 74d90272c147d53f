# SPDX-License-Identifier: GPL-2.0
#
#   make             the library, the programs and, given kernel headers, the module
#   make deps        installs what that needs
#   make install     the programs and the library, under PREFIX and DESTDIR; also uninstall
#   make demo        ping and TCP through the module and two emulated cards, in QEMU
#   make demo-wifi   the same as a Wi-Fi device: hostapd, wpa_supplicant and WPA3
#   make demo-m2sdr  the same on two emulated LiteX M2SDR cards; SPEED=0.01 puts it on the free clock
#   make demo-tap    ping and iperf3 at native speed, with no VM and no module
#   make test        the unit, program and kernel tests
#   make test-long   the same with whole sweeps in place of samples, and the threads under TSan
#   make bench-realtime  TCP and ping on the wall clock, beside the lab's figures
#   make bench       speed, beside VOLK and liquid-dsp
#   make goodput     goodput against SNR and on unkind channels; ten minutes on two cores
#   make lint        formatting, linters and type checks
#
# Plain `make` installs nothing. The others install the Debian packages that they lack.

VERSION := 0.1.0
BUILD ?= build
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/wiglan
KERNEL ?= 6.12
INSTALL_PACKAGES ?= scripts/install-packages
PKG_CONFIG ?= pkg-config

MAKEFLAGS += --no-builtin-rules --no-print-directory
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all
.SECONDARY:
.SECONDEXPANSION:
.PHONY: all programs module test-programs clean demo demo-wifi demo-tap test test-long bench bench-realtime goodput lint deps have-libraries always

ifneq ($(V),1)
say = @printf '  %-7s %s\n' $(1) $@;
endif

# ---- Debian's packages, in groups

DEBS_build := gcc libc6-dev pkg-config libfftw3-dev libnl-genl-3-dev libisal-dev libjansson-dev
DEBS_net := iproute2 iputils-ping iperf3 socat jq util-linux procps
DEBS_vm := qemu-system-x86 busybox-static cpio kmod xz-utils libelf1 gcc-12
# What the unpacked hostapd and wpa_supplicant need.
DEBS_wifi := libdbus-1-3 libnl-route-3-200 libpcsclite1 libreadline8 libssl3
DEBS_test := libcmocka-dev libfec-dev perl python3-yaml python3-jsonschema
DEBS_bench := libliquid-dev \
	$(if $(filter 12.% bookworm/%,$(file </etc/debian_version)),libvolk2-dev,libvolk-dev)
DEBS_lint := clang-format clang-tidy shellcheck lua-check mypy sparse git
install_groups = $(INSTALL_PACKAGES) $(foreach group,$(1),$(DEBS_$(group)))

deps:
	@$(call install_groups,build)

# ---- Userspace

PACKAGES := fftw3f libnl-genl-3.0 libisal jansson
CFLAGS ?= -O3 -g
WARNINGS := -Wall -Wextra -Wshadow -Wmissing-prototypes -Wvla -Wno-unused-parameter \
	-Wno-missing-field-initializers $(if $(WERROR),-Werror)
INCLUDES = -std=gnu11 -D_GNU_SOURCE -DWIGLAN_VERSION='"$(VERSION)"' -Iinclude -Iinclude/uapi -Ilib \
	-Itools -Itests $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
# No result here depends on errno from libm, or on complex products with infinities.
MATH := -fno-math-errno -fno-trapping-math \
	$(if $(findstring clang,$(CC)),,-fcx-limited-range)
COMPILE = mkdir -p $(@D) && $(CC) $(INCLUDES) $(WARNINGS) $(MATH) -fPIC -fvisibility=hidden $(CPPFLAGS) \
	$(CFLAGS) -MMD -MP -c
LIBS = -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lm -pthread
LINK = mkdir -p $(@D) && $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^
# Joins objects into one whose names objcopy can make local, so into machine code even under LTO.
JOIN = $(CC) -r -nostdlib $(if $(findstring clang,$(CC)),,-flinker-output=nolto-rel) -o $@

ARCHITECTURE := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine 2>/dev/null)))
LEVELS_x86_64 := 128 avx2 avx512
LEVELS_aarch64 := 128
FLAGS_128 := $(if $(filter x86_64,$(ARCHITECTURE)),-msse4.2 -mpopcnt)
FLAGS_avx2 := -mavx2 -mfma -mbmi2
FLAGS_avx512 := $(FLAGS_avx2) -mavx512f -mavx512bw -mavx512dq -mavx512vl

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(1)))
LIB_SOURCES := $(sort $(shell find lib -name '*.c'))
LIB_OBJECTS := $(call objects,$(filter-out %_vec.c,$(LIB_SOURCES)))
# A file of vector code sits beside its plain C twin, and is compiled once for each level.
VECTOR_OBJECTS := $(call objects,$(filter %_vec.c,$(LIB_SOURCES)))
LIB_OBJECTS += $(foreach level,$(LEVELS_$(ARCHITECTURE)),$(VECTOR_OBJECTS:.o=.$(level).o))
LIBRARY := $(BUILD)/lib/libwiglan.a
PROGRAMS := $(patsubst tools/%/main.c,$(BUILD)/bin/%,$(wildcard tools/*/main.c))

all: programs module
programs: $(PROGRAMS)

have-libraries:
	@$(PKG_CONFIG) --exists --print-errors $(PACKAGES) || \
		{ echo "On Debian, 'make deps' installs what is missing." >&2; false; }

# The value of a variable, written only when it changes.
$(BUILD)/choices/%: always
	@mkdir -p $(@D) && echo '$($*)' | cmp -s - $@ || echo '$($*)' >$@

$(BUILD)/obj/%.o: %.c Makefile | have-libraries
	$(call say,CC) $(COMPILE) -o $@ $<
$(BUILD)/obj/%.128.o: %.c Makefile | have-libraries
	$(call say,CC) $(COMPILE) $(FLAGS_128) -o $@ $<
$(BUILD)/obj/%.avx2.o: %.c Makefile | have-libraries
	$(call say,CC) $(COMPILE) $(FLAGS_avx2) -o $@ $<
$(BUILD)/obj/%.avx512.o: %.c Makefile | have-libraries
	$(call say,CC) $(COMPILE) $(FLAGS_avx512) -o $@ $<

# Appended, not replaced: files in different folders have the same name.
$(LIBRARY): $(LIB_OBJECTS)
	$(call say,AR) mkdir -p $(@D) && rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/bin/%: $$(call objects,tools/$$*/*.c tools/common/*.c) $(LIBRARY)
	$(call say,LD) $(LINK) $(LIBS)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

# ---- The module, for KDIR, else for the test kernel if it has been fetched, else for this one

TEST_KERNEL := $(CACHE)/kernel-$(KERNEL)
KERNEL_TOOLS := $(CACHE)/kernel-tools
WIFI_TOOLS := $(CACHE)/wifi-tools
KDIR ?= $(firstword $(wildcard $(TEST_KERNEL)/build /lib/modules/$(shell uname -r)/build))
MODULE_DIR = $(BUILD)/$(if $(filter $(TEST_KERNEL)/build,$(KDIR)),kernel-$(KERNEL),kernel)

$(CACHE)/kernel-%/complete:
	scripts/fetch-kernel $* $(@D)

$(WIFI_TOOLS)/complete:
	scripts/fetch-wifi-tools $(@D)

# Kbuild writes beside its sources, so it is given a tree of links to them.
module:
ifeq ($(KDIR),)
	@echo "No kernel headers, so no module. Set KDIR, or run 'make demo'." >&2
else
	@mkdir -p $(MODULE_DIR)
	@ln -sfn $(CURDIR)/Kbuild $(CURDIR)/include $(MODULE_DIR)/
	@find kernel -name '*.[ch]' -exec sh -c 'mkdir -p "$$0/$${1%/*}" && ln -sf "$$PWD/$$1" "$$0/$$1"' \
		$(MODULE_DIR) {} \;
	@$(MAKE) -C $(KDIR) M=$(abspath $(MODULE_DIR)) CONFIG_DEBUG_INFO_BTF_MODULES= $(KBUILD_FLAGS) modules
endif

# ---- Tests and benchmarks

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
SELFTESTS := $(patsubst tests/selftests/%.c,$(BUILD)/selftests/%,$(wildcard tests/selftests/*.c))

test-programs: $(UNIT_TESTS) $(SELFTESTS)

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(call objects,tests/support/*.c) $(LIBRARY)
	$(call say,LD) $(LINK) -lcmocka -lfec $(LIBS)

$(BUILD)/obj/tests/selftests/%.o: CPPFLAGS += -Wno-missing-prototypes \
	-isystem $(KERNEL_TOOLS)/tools/testing/selftests
$(BUILD)/selftests/%: $(BUILD)/obj/tests/selftests/%.o $(LIBRARY)
	$(call say,LD) $(LINK) $(LIBS)

$(BUILD)/bench/bench: $(call objects,tests/bench/*.c) $(LIBRARY)
	$(call say,LD) $(LINK) -lliquid -lvolk $(LIBS)

export WIGLAN_BUILD := $(abspath $(BUILD))
export WIGLAN_CACHE := $(CACHE)
export WIGLAN_KERNEL := $(KERNEL)

demo:
	@$(call install_groups,build net vm)
	@$(MAKE) -s $(TEST_KERNEL)/complete qemu
	@$(MAKE) $(JOBS) all KDIR=$(TEST_KERNEL)/build
	tests/vm/run --cards 'server node' --scenario examples/office.scenario --timeout 300 \
		examples/demo-vm

demo-wifi:
	@$(call install_groups,build net vm wifi)
	@$(MAKE) -s $(TEST_KERNEL)/complete $(WIFI_TOOLS)/complete qemu
	@$(MAKE) $(JOBS) all KDIR=$(TEST_KERNEL)/build
	tests/vm/run --cards 'server node' --scenario examples/office.scenario --timeout 900 \
		--slow-clock examples/demo-wifi

demo-tap:
	@$(call install_groups,build net)
	@$(MAKE) $(JOBS) programs
	examples/demo-tap

test:
	@$(call install_groups,build net vm wifi test)
	@$(MAKE) -s $(TEST_KERNEL)/complete $(KERNEL_TOOLS)/complete $(WIFI_TOOLS)/complete qemu
	@$(MAKE) $(JOBS) all test-programs KDIR=$(TEST_KERNEL)/build
	tests/run $(SUITES)

test-long:
	WIGLAN_LONG=1 $(MAKE) test test-threads

bench:
	@$(call install_groups,build net bench)
	@$(MAKE) $(JOBS) programs $(BUILD)/bench/bench
	$(BUILD)/bench/bench
	tests/bench/emulation

bench-realtime:
	@$(call install_groups,build net soapy)
	@$(MAKE) $(JOBS) programs
	tests/bench/realtime $(PARTS)

goodput:
	@$(call install_groups,build net)
	@$(MAKE) $(JOBS) programs
	tests/bench/goodput

# Make asks pkg-config for the flags before it runs the first line, so the libraries come first.
lint: deps
	@$(call install_groups,build vm test bench lint)
	@$(MAKE) -s $(CACHE)/kernel-6.1/complete $(CACHE)/kernel-6.12/complete $(KERNEL_TOOLS)/complete
	@COMPILE_FLAGS="$(subst ",\",$(subst ',,$(INCLUDES)))" VECTOR_FLAGS='$(FLAGS_avx512)' scripts/lint

clean:
	rm -rf $(BUILD)

# A folder that needs more rules or packages than these has a file of its own.
include $(wildcard lib/*/rules.mk tools/*/rules.mk tests/*/rules.mk) packaging/rules.mk

# SPDX-License-Identifier: GPL-2.0
#
#   make python         the package, in build/python; put that folder on PYTHONPATH
#   make bench-python   its speed, beside that of wiglan-iq decode
.PHONY: python python-native python-for-wheel bench-python

PYTHON ?= /usr/bin/python3
DEBS_python := python3-cffi python3-numpy
DEBS_test += $(DEBS_python) python3-pytest python3-venv python3-pip python3-setuptools python3-wheel \
	python3-setuptools-whl python3-wheel-whl
DEBS_lint += flake8 python3-numpy

PYTHON_PACKAGE := $(BUILD)/python/wiglan
PYTHON_FILES := $(wildcard tools/python/wiglan/*.py) tools/python/wiglan/py.typed
PYTHON_GLUE := $(call objects,tools/python/native/*.c)
PYTHON_HEADERS := $(filter-out %/plugin.h,$(wildcard include/wiglan/*.h tools/python/native/*.h))

# The package has no use for the kernel, cards, radios or captures, or for the libraries that they need.
PYTHON_UNUSED := host/% sim/cards/% sim/service.o radio/air.o radio/card.o radio/probe.o radio/sdr% radio/soapy.o \
	radio/stream% io/capture/pcap% station/daemon.o station/modes/monitor.o station/modes/sniffer.o station/modes/wifi%
PYTHON_OBJECTS := $(filter-out $(addprefix $(BUILD)/obj/lib/,$(PYTHON_UNUSED)),$(LIB_OBJECTS))
PYTHON_NEEDS := fftw3f libisal jansson sndfile soxr libarchive nettle matio lapacke

# setup.py runs this.
python-for-wheel:
	@$(PKG_CONFIG) --exists --print-errors $(PYTHON_NEEDS) || { printf '%s\n' \
		"wiglan needs pkg-config and the development files of: $(PYTHON_NEEDS). On Debian or Ubuntu:" \
		"apt install $(filter-out libnl-% libpcap-% libcap-%,$(DEBS_build))" >&2; false; }
	@$(MAKE) $(JOBS) python-native PACKAGES='$(PYTHON_NEEDS)' MPI= SOAPYSDR=no

python-native: $(PYTHON_PACKAGE)/libwiglan.so $(PYTHON_PACKAGE)/declarations.h
python: python-native
	@find $(PYTHON_PACKAGE) -type l -delete && ln -s $(abspath $(PYTHON_FILES)) $(PYTHON_PACKAGE)
test-programs: python

$(BUILD)/python/parts.a: $(PYTHON_OBJECTS)
	$(call say,AR) mkdir -p $(@D) && rm -f $@ && $(AR) qcsT $@ $^

# The package's own copy of the library. It exports the public calls and all of the glue.
$(PYTHON_GLUE): override CPPFLAGS += -fvisibility=default
$(PYTHON_PACKAGE)/libwiglan.so: $(PYTHON_GLUE) $(BUILD)/python/parts.a
	$(call say,LD) $(LINK) -shared $(SYMBOLS:%=-u %) -Wl,-Bsymbolic,-z,defs $(LIBS)

$(PYTHON_PACKAGE)/declarations.h: tools/python/declare.py $(PYTHON_HEADERS) | have-libraries
	$(call say,GEN) mkdir -p $(@D) && \
		$(CC) $(INCLUDES) -E -dD $(PYTHON_HEADERS:%=-include %) -x c /dev/null -o $(BUILD)/python/headers.i && \
		$(PYTHON) $< $(PYTHON_HEADERS) <$(BUILD)/python/headers.i >$@

bench: bench-python
bench-python:
	@$(call install_groups,build python)
	@$(MAKE) $(JOBS) programs python
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=$(BUILD)/python $(PYTHON) tests/bench/python.py

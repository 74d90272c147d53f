# SPDX-License-Identifier: GPL-2.0
#
#   make python   the package, in build/python; put that folder on PYTHONPATH
.PHONY: python

PYTHON ?= /usr/bin/python3
DEBS_test += python3-cffi python3-pytest python3-venv python3-setuptools-whl python3-wheel-whl
DEBS_lint += flake8 python3-numpy

PYTHON_PACKAGE := $(BUILD)/python/wiglan
PYTHON_FILES := $(wildcard tools/python/wiglan/*.py) tools/python/wiglan/py.typed
PYTHON_GLUE := $(call objects,tools/python/native/*.c)
PYTHON_HEADERS := $(filter-out %/plugin.h,$(wildcard include/wiglan/*.h tools/python/native/*.h))

python: $(PYTHON_PACKAGE)/libwiglan.so $(PYTHON_PACKAGE)/declarations.h
	@find $(PYTHON_PACKAGE) -type l -delete && ln -s $(abspath $(PYTHON_FILES)) $(PYTHON_PACKAGE)
test-programs: python

# The package's own copy of the library. It exports the public calls and all of the glue.
$(PYTHON_GLUE): override CPPFLAGS += -fvisibility=default
$(PYTHON_PACKAGE)/libwiglan.so: $(PYTHON_GLUE) $(LIBRARY)
	$(call say,LD) $(LINK) -shared $(SYMBOLS:%=-u %) -Wl,-Bsymbolic,-z,defs $(LIBS)

$(PYTHON_PACKAGE)/declarations.h: tools/python/declare.py $(PYTHON_HEADERS) | have-libraries
	$(call say,GEN) mkdir -p $(@D) && \
		$(CC) $(INCLUDES) -E -dD $(PYTHON_HEADERS:%=-include %) -x c /dev/null -o $(BUILD)/python/headers.i && \
		$(PYTHON) $< $(PYTHON_HEADERS) <$(BUILD)/python/headers.i >$@

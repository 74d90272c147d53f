# SPDX-License-Identifier: GPL-2.0
# wiglan-lab uses MPI if it is installed. MPI= builds without it, and MPI=mpich names another.

DEBS_test += gnuplot-nox libopenmpi-dev openmpi-bin

ifeq ($(origin MPI),undefined)
MPI := $(shell $(PKG_CONFIG) --exists mpi-c 2>/dev/null && echo mpi-c)
endif
ifneq ($(MPI),)
MPI_FLAGS := -DWITH_MPI $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(MPI)))
INCLUDES += $(MPI_FLAGS)
$(BUILD)/bin/wiglan-lab: LIBS += $(shell $(PKG_CONFIG) --libs $(MPI))
endif

# The one file that knows of MPI is built again when that comes or goes.
$(BUILD)/obj/tools/wiglan-lab/ranks.o: $(BUILD)/choices/MPI

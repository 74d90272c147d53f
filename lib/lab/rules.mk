# SPDX-License-Identifier: GPL-2.0
PACKAGES += lapacke
DEBS_build += liblapacke-dev

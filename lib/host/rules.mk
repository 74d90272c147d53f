# SPDX-License-Identifier: GPL-2.0
PACKAGES += libcap
DEBS_build += libcap-dev

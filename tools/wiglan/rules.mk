# SPDX-License-Identifier: GPL-2.0
PACKAGES += ncursesw
DEBS_build += libncurses-dev
DEBS_test += tmux

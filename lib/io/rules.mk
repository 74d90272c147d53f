# SPDX-License-Identifier: GPL-2.0
PACKAGES += sndfile soxr libpcap
DEBS_build += libsndfile1-dev libsoxr-dev libpcap-dev
DEBS_test += python3-numpy sox tshark tcpdump

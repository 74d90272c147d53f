# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Other people's recordings, for tests in shell. Source it after checks.sh.

recordings=${WIGLAN_TEST_DATA:-$top/../shared/data}
# 18 frames of 802.11a at 36 and 24 Mb/s, from a commercial access point.
real=$recordings/iq-openofdm-real/conducted/dot11a_36mbps.cs16

# Without them the whole script is skipped, or under CI=true fails.
need_recordings() {
	[[ -f $real ]] && return
	ktap_print_header
	[[ ${CI-} != true ]] || ktap_exit_fail_msg "$real is missing"
	ktap_set_plan 1
	ktap_test_skip "$real is missing; set WIGLAN_TEST_DATA"
	exit 0
}

# numpy CODE: runs in $work, with the real recording as x (complex) and raw (int16 pairs).
numpy() {
	(cd "$work" && OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -c "import json, sys
import numpy as np
raw = np.fromfile(sys.argv[1], '<i2').reshape(-1, 2)
x = (raw[:, 0] + 1j * raw[:, 1]) / 32768
$1" "$(realpath "$real")")
}

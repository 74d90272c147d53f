#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The warning of Ethernet mode, against the kernel's own rules. A card whose clock runs free counts as real.
# shellcheck source=tests/selftests/wifi.bash
. "$(dirname "$(realpath "$0")")/wifi.bash"
isolate "$0" "$@"
skip_unless_emulated

# warned TIMES TEXT: the last of so many warnings says that.
warned() {
	wait_until 60 grep "warning: the regulatory domain US does not allow .*$2" "$work/node.log" &&
		test "$(grep -c warning: "$work/node.log")" = "$1"
}

test_a_setting_that_breaks_the_rules_is_warned_of() {
	load_wifi
	wait_until 60 sh -c 'iw reg get | grep "country US"'
	move_card wgl1 node 2
	watch_events node
	start_daemon node chains 1 rate 2 freq 5260
	warned 1 "radar detection"
	inside node wiglan dev wgl0 set freq 5180
	inside node wiglan dev wgl0 set txpower 27
	warned 2 "the most power there is 23 dBm"
	inside node wiglan dev wgl0 set freq 1575
	warned 3 "from 1574 to 1576 MHz: it has no rule"
	hears '.event == "warning"'
}

run_tests

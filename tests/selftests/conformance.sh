#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The conformance test, on the spare card as it is and with one fault after another.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

conformance=$build/tests/conformance
spare=/sys/bus/pci/devices/${bus[spare]}

if [[ ! -e $spare/iommu_group ]]; then
	ktap_skip_all "this needs an IOMMU"
	exit "$KSFT_SKIP"
fi

# hand_to DRIVER: with an empty name, to whichever knows its id.
hand_to() {
	echo "$1" >"$spare/driver_override"
	echo "${bus[spare]}" >"$spare/driver/unbind"
	echo "${bus[spare]}" >/sys/bus/pci/drivers_probe
}

# breaks_first FAULT RULE
breaks_first() {
	local verdict

	inject spare "$1"
	verdict=$("$conformance" "${bus[spare]}" | grep -B 3 -m 1 '^not ok') || true
	inject spare
	echo "$verdict"
	[[ ${verdict##*$'\n'} == "not ok "*"$2"* ]]
}

test_it_says_what_it_needs() {
	refuses 2 "there is no PCI device" "$conformance" 0000:77:00.0
	refuses 2 "is not bound to vfio-pci" "$conformance" "${bus[spare]}"
}

test_the_emulated_card_keeps_every_rule() {
	# The proxy's interrupts cannot be remapped.
	modprobe vfio_iommu_type1 allow_unsafe_interrupts=1
	modprobe vfio-pci
	# Newer kernels log each of VFIO's resets as a warning.
	expect_log 'vfio-pci .*: reset(ting| done)$'
	hand_to vfio-pci
	"$conformance" "${bus[spare]}" >"$work/rules.log"
	test "$(grep -c '^ok [^#]*$' "$work/rules.log")" = "$(sed -n 's/^1\.\.//p' "$work/rules.log")"
}

test_a_wrong_version_is_caught() {
	breaks_first UNKNOWN_VERSION "VERSION has the major number 1"
}

test_queue_registers_that_do_not_lock_are_caught() {
	breaks_first UNLOCKED_QUEUES "cannot be written while STREAM is set"
}

test_lost_interrupts_are_caught() {
	breaks_first LOST_INTERRUPTS "a completion raises its queue's VECTOR"
}

test_nonsense_results_are_caught() {
	breaks_first BAD_RESULTS "a window at time 0 overflows, and tells the time"
}

test_a_mute_transmitter_is_caught() {
	breaks_first MUTE "each chain receives its own burst"
}

test_the_driver_takes_the_card_back() {
	hand_to ""
	expect_log
	ethtool -t wgl2 offline
}

run_tests

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Giving the driver devices whose PCI ids it does not know: the spare card, and the guest's chipset.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

spare=/sys/bus/pci/devices/${bus[spare]}
other_id="1234 $(constant FAULTS_OTHER_DEVICE)"

# plug_in_again [FAULT]: the kernel reads a device's id only when it finds the device.
plug_in_again() {
	local port

	port=$(realpath "$spare/..")
	inject spare "${1-}"
	echo 1 >"$spare/remove" && echo 1 >"$port/rescan"
}

spare_works() {
	ethtool -t "$(ls "$spare/net")" offline | grep PASS
}

test_new_id_binds_a_card_with_another_id() {
	plug_in_again OTHER_PCI_ID
	test ! -e "$spare/driver"
	echo "$other_id" >$driver/new_id
	spare_works
	echo "$other_id" >$driver/remove_id
	echo "${bus[spare]}" >$driver/unbind
}

test_driver_override_binds_a_card_with_another_id() {
	refuses 1 "No such device" tee $driver/bind <<<"${bus[spare]}"
	echo wiglan >"$spare/driver_override"
	echo "${bus[spare]}" >$driver/bind
	spare_works
	echo "${bus[spare]}" >$driver/unbind
}

test_a_device_that_only_looks_like_a_card_is_refused_untouched() {
	local command

	expect_log "does not answer as a wiglan card"
	inject spare STRANGER
	test "$(read_config spare FAULTS_WRITE_COUNT)" -gt 0
	# The command register has all off, and then memory decoding and bus mastering on.
	for command in '\x00' '\x06'; do
		printf '%b' "$command" | dd of="$spare/config" bs=1 seek=4 conv=notrunc status=none
		is_refused_untouched "${bus[spare]}" "does not answer as a wiglan card"
	done
	expect_log
}

# These are the host bridge, the ISA bridge and the SMBus controller of QEMU's q35.
test_devices_of_other_kinds_are_refused_untouched() {
	local device

	expect_log "not a wiglan card"
	for device in 0000:00:00.0 0000:00:1f.0 0000:00:1f.3; do
		is_refused_untouched $device "not a wiglan card"
	done
	expect_log
}

test_the_card_binds_by_itself_under_its_own_id() {
	plug_in_again
	spare_works
	reload
}

run_tests

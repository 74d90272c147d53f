# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034,SC2004
# What the Wi-Fi demo and tests add to stations.sh. It is only for the test machine.
#
#   namespace "server"                            namespace "node"
#   hostapd, wlan0 10.77.0.1 -- wigland ~~~ wigland -- wlan0 10.77.0.2, wpa_supplicant

wifi_tools=${WIGLAN_CACHE:?this runs only in the VM}/wifi-tools
wifi_module=${WIGLAN_MODULE%.ko}_wifi.ko
PATH=$wifi_tools/bin:$PATH

# The ciphers are loaded now, since looking for one later takes longer than a handshake allows.
load_wifi() {
	local cipher

	printf %s "$wifi_tools/firmware" >/sys/module/firmware_class/parameters/path
	for cipher in aesni-intel ghash-generic ctr ccm gcm cmac; do
		modprobe -q $cipher || true
	done
	modprobe mac80211 && echo >/proc/sys/kernel/modprobe &&
		insmod "$wifi_module" && iw reg set US
}

# start_wifi_daemon NAMESPACE [ARGUMENTS...]: the namespace then has a wlan0. In lockstep a daemon
# is never idle, so it makes way for the programs whose timers run.
start_wifi_daemon() {
	start_daemon "$1" --wifi "${@:2}" && renice 10 "${pid[$1]}" >/dev/null &&
		inside "$1" test -e /sys/class/net/wlan0
}

# make_wifi_device INTERFACE NAMESPACE HOST_NUMBER [ARGUMENTS...]
make_wifi_device() {
	[[ -e /run/netns/$2 ]] || ip netns add "$2"
	ip link set "$1" netns "$2" name wgl0 && start_wifi_daemon "$2" "${@:4}" &&
		ip -n "$2" link set lo up && ip -n "$2" address add "10.77.0.$3/24" dev wlan0
}

# start_hostapd NAMESPACE CONFIG
start_hostapd() {
	: >"$work/hostapd.log"
	ip netns exec "$1" hostapd -t "$2" >>"$work/hostapd.log" 2>&1 &
	pid[hostapd]=$!
	wait_until 60 grep -q AP-ENABLED "$work/hostapd.log"
}

# start_supplicant NAMESPACE CONFIG
start_supplicant() {
	: >"$work/$1-supplicant.log"
	ip netns exec "$1" wpa_supplicant -t -i wlan0 -c "$2" -O "$work/$1.control" >>"$work/$1-supplicant.log" 2>&1 &
	pid[$1-supplicant]=$!
}

# supplicant_says NAMESPACE TEXT [TIMES]: waits until its log has had that so often.
supplicant_says() {
	# shellcheck disable=SC2016
	wait_until 90 awk -v text="$2" -v times="${3:-1}" 'index($0, text) { times-- } END { exit times > 0 }' \
		"$work/$1-supplicant.log"
}

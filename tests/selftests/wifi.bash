# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of Wi-Fi share. Their guest has a slowed clock, and their timers are all stock.

# shellcheck source=tests/selftests/cards.bash
. "$(dirname "${BASH_SOURCE[0]}")/cards.bash"
# shellcheck source=scripts/wifi.sh
. "$top/scripts/wifi.sh"

# What hostapd and wpa_supplicant are told for each kind of security.
declare -A ap_security=(
	[open]=""
	[wpa2]="wpa=2 wpa_key_mgmt=WPA-PSK rsn_pairwise=CCMP wpa_passphrase=the-password"
	[wpa3]="wpa=2 wpa_key_mgmt=SAE rsn_pairwise=GCMP-256 ieee80211w=2 sae_password=the-password"
) station_security=(
	[open]="key_mgmt=NONE"
	[wpa2]='key_mgmt=WPA-PSK psk="the-password"'
	[wpa3]='key_mgmt=SAE pairwise=GCMP-256 group=GCMP-256 ieee80211w=2 sae_password="the-password"'
)

wlan_address() {
	inside "$1" cat /sys/class/net/wlan0/address
}

# configure_ap SECURITY [LINE...]: on 20 MHz at channel 36, unless the lines say otherwise.
configure_ap() {
	# shellcheck disable=SC2086
	printf '%s\n' interface=wlan0 ssid=lab country_code=US hw_mode=a channel=36 ieee80211n=1 \
		extended_key_id=1 ${ap_security[$1]} "${@:2}" >"$work/hostapd.conf"
}

# start_ap SECURITY [LINE...]
start_ap() {
	configure_ap "$@" && start_hostapd server "$work/hostapd.conf"
}

# start_station NAMESPACE SECURITY [LINE...]
start_station() {
	# shellcheck disable=SC2086
	printf '%s\n' freq_list=5180 extended_key_id=1 'network={' 'ssid="lab"' ${station_security[$2]} "${@:3}" '}' \
		>"$work/$1.conf"
	start_supplicant "$1" "$work/$1.conf"
}

connect() {
	start_station "$@" && supplicant_says "$1" CTRL-EVENT-CONNECTED
}

never_disconnected() {
	! grep CTRL-EVENT-DISCONNECTED "$work/$1-supplicant.log"
}

# serve_dhcp NAMESPACE INTERFACE: the node is to get 10.77.0.2, and the spare 10.77.0.3.
serve_dhcp() {
	local name host=2

	printf '%s\n' "interface $2" "start 10.77.0.100" "end 10.77.0.110" "lease_file $work/leases" >"$work/udhcpd.conf"
	for name in node spare; do
		[[ ! -e /run/netns/$name ]] || echo "static_lease $(wlan_address $name) 10.77.0.$host" >>"$work/udhcpd.conf"
		host=3
	done
	ip netns exec "$1" busybox udhcpd -f "$work/udhcpd.conf" 2>"$work/udhcpd.log" &
	pid[dhcp]=$!
}

# lease NAMESPACE HOST_NUMBER
lease() {
	# shellcheck disable=SC2016
	printf '#!/bin/sh\n[ "$1" != bound ] || ip address add "$ip/24" dev "$interface"\n' >"$work/lease"
	chmod +x "$work/lease"
	ip -n "$1" -4 address flush dev wlan0
	inside "$1" busybox udhcpc -i wlan0 -f -q -n -t 10 -T 2 -s "$work/lease" &&
		ip -n "$1" address show wlan0 | grep "inet 10.77.0.$2/24"
}

# shows NAMESPACE 'IW_COMMAND' LABEL LOW HIGH: the number that iw prints after that label is in range.
shows() {
	# shellcheck disable=SC2086
	inside "$1" iw dev wlan0 $2 | awk -v label="$3" -v low="$4" -v high="$5" '
		!found && (at = index($0, label)) { print; found = 1; value = substr($0, at + length(label)) + 0 }
		END { exit !(found && value >= low && value <= high) }'
}

# carries_traffic: DHCP, ping, and TCP to the station.
carries_traffic() {
	serve_dhcp server wlan0 && lease node 2 && pings node 1 && transfer server node 2 100000
}

random_until_enough() {
	until [[ -e $work/enough ]]; do
		head -c 65536 /dev/urandom | tee -a "$work/sent" || break
	done
}

# start_stream FROM TO HOST_NUMBER: a TCP transfer that goes on until finish_stream, and no longer than 300 s.
start_stream() {
	rm -f "$work/enough"
	truncate -s 0 "$work/sent" "$work/received"
	ip netns exec "$2" timeout 300 socat -u TCP4-LISTEN:5003,reuseaddr "CREATE:$work/received" &
	pid[receiver]=$!
	ip netns exec "$1" timeout 300 socat -u - "TCP4:10.77.0.$3:5003,retry=100,interval=0.2,sndbuf=65536" \
		< <(trap - ERR && random_until_enough) &
	pid[sender]=$!
}

has_received() {
	(($(stat -c %s "$work/received") > $1))
}

stream_flows() {
	wait_until 90 has_received $(($(stat -c %s "$work/received") + 100000))
}

finish_stream() {
	touch "$work/enough"
	wait "${pid[sender]}" && wait "${pid[receiver]}" && unset 'pid[sender]' 'pid[receiver]' &&
		[[ $(sha256sum <"$work/sent") == "$(sha256sum <"$work/received")" ]]
}

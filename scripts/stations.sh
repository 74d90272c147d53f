# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the demos and the tests share: stations in network namespaces, and traffic between them.
#
#   namespace "server"                         namespace "node"
#   wgl0 10.77.0.1 -- wigland ~~~ air ~~~ wigland -- wgl0 10.77.0.2
#
# Call isolate first. The namespaces and processes then end with the script, however it ends.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
build=${WIGLAN_BUILD:-$top/build}
PATH=$build/bin:$PATH:/usr/sbin:/sbin
declare -A pid

# isolate "$0" "$@": runs the script again as the first process of namespaces of its own.
isolate() {
	local as_root=()

	if [[ -z ${WIGLAN_ISOLATED-} ]]; then
		((EUID == 0)) || as_root=(--map-root-user)
		if ! unshare "${as_root[@]}" --net true; then
			echo "This needs namespaces of its own. Run it as root, or allow user namespaces. On Ubuntu:" \
				"sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0" >&2
			exit 1
		fi
		WIGLAN_ISOLATED=1 exec unshare "${as_root[@]}" --net --mount-proc --pid --fork --kill-child "$@"
	fi
	trap 'exit 130' INT TERM
	[[ -n ${WIGLAN_MODULE-} ]] || mount -t tmpfs none /run
	work=$(mktemp -d -p /run)
}

inside() {
	local namespace=$1

	shift
	ip netns exec "$namespace" "$@"
}

# wait_until SECONDS COMMAND...
wait_until() {
	local deadline=$((SECONDS + $1))

	shift
	until "$@" >/dev/null 2>&1; do
		if ((SECONDS > deadline)); then
			echo "gave up waiting for: $*" >&2
			return 1
		fi
		sleep 0.1
	done
}

# start_air [ARGUMENTS...]
start_air() {
	wiglan-air --socket "$work/air" "$@" 2>>"$work/air.log" &
	pid[air]=$!
	wait_until 10 test -S "$work/air"
}

# start_daemon NAMESPACE [ARGUMENTS...]
start_daemon() {
	local namespace=$1

	shift
	ip netns exec "$namespace" wigland wgl0 "$@" 2>>"$work/$namespace.log" &
	pid[$namespace]=$!
	wait_until 60 reports "$namespace" info .daemon
}

# stop NAME [SIGNAL]: returns the process's exit status.
stop() {
	local process=${pid[$1]}

	unset "pid[$1]"
	kill "-${2:-TERM}" "$process" 2>/dev/null || true
	wait "$process" 2>/dev/null
}

# Air time may run far slower than the stack's timers, so neighbours are given longer to answer.
# bring_up NAMESPACE HOST_NUMBER
bring_up() {
	ip -n "$1" -batch - <<-EOF
		link set lo up
		ntable change name arp_cache dev wgl0 retrans 10000 base_reachable 600000
		address replace 10.77.0.$2/24 dev wgl0
		link set wgl0 up
	EOF
}

# start_tap_station NAMESPACE HOST_NUMBER [ARGUMENTS...]: its radio has the namespace's name.
start_tap_station() {
	local namespace=$1 host=$2

	shift 2
	[[ -e /run/netns/$namespace ]] || ip netns add "$namespace"
	start_daemon "$namespace" --air "$work/air" --radio "$namespace" "$@" && bring_up "$namespace" "$host"
}

# move_card INTERFACE NAMESPACE HOST_NUMBER: there it is called wgl0.
move_card() {
	[[ -e /run/netns/$2 ]] || ip netns add "$2"
	ip link set "$1" netns "$2" name wgl0 && bring_up "$2" "$3"
}

# Prints the address of each PCI device that has an M2SDR's ids.
m2sdr_cards() {
	grep -l PCI_ID=10EE:7022 /sys/bus/pci/devices/*/uevent | cut -d / -f 6
}

# bind_card ADDRESS: asks the module to take a device that it does not take by itself.
bind_card() {
	echo wiglan >"/sys/bus/pci/devices/$1/driver_override" && echo "$1" >/sys/bus/pci/drivers/wiglan/bind
}

# What wigland needs for an emulated M2SDR. A real one needs no --rf-program.
# shellcheck disable=SC2034
m2sdr_options=(--rf-program "$build/tests/m2sdr-stand-in" freq 2412 rate 20 txpower -5)

# reports NAMESPACE info|link|bins|stats FILTER: whether jq finds the filter true of that report.
reports() {
	local report

	report=$(inside "$1" wiglan -j dev wgl0 "$2") && jq -e "$3" <<<"$report" >/dev/null
}

wait_for_link() {
	local namespace

	for namespace in "$@"; do
		wait_until 60 reports "$namespace" link '.state == "connected"' || return
	done
}

# pings FROM HOST_NUMBER [ARGUMENTS...]: fails unless all three are answered.
pings() {
	local namespace=$1 host=$2

	shift 2
	inside "$namespace" ping -c 3 -i 0.3 -w 60 "$@" "10.77.0.$host"
}

# transfer FROM TO HOST_NUMBER BYTES: sends random data by TCP and compares its checksum.
transfer() {
	local listener sent received

	head -c "$4" /dev/urandom >"$work/sent"
	inside "$2" timeout 240 socat -u TCP4-LISTEN:5001,reuseaddr "CREATE:$work/received" &
	listener=$!
	inside "$1" timeout 240 socat -u "OPEN:$work/sent" "TCP4:10.77.0.$3:5001,retry=100,interval=0.2" || return
	wait "$listener" || return

	sent=$(sha256sum <"$work/sent")
	received=$(sha256sum <"$work/received")
	echo "sent     $4 bytes, SHA-256 ${sent%% *}"
	echo "received $(stat -c %s "$work/received") bytes, SHA-256 ${received%% *}"
	[[ $sent == "$received" ]]
}

step() {
	printf '\n== %s\n' "$*"
}

show_reports() {
	local namespace

	for namespace in "$@"; do
		step "wiglan dev wgl0 link, and stats, at the $namespace"
		inside "$namespace" wiglan dev wgl0 link
		inside "$namespace" wiglan dev wgl0 stats | pr -2 -t -w 80 | expand
	done
}

# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# For tests in shell. Each is a function named test_*; they run in the order of the file and are
# reported as TAP, through the kernel's own helpers. What one writes to $work/notes is always shown.

# shellcheck source=scripts/stations.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../scripts/stations.sh"
cache=${WIGLAN_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/wiglan}
# shellcheck source=/dev/null
. "$cache/kernel-tools/tools/testing/selftests/kselftest/ktap_helpers.sh"

# A test goes on after a command fails, so that it can clean up, but the failure stands. That holds
# in the functions that it calls too, unless it calls them as a condition.
note_failure() {
	[[ " ${FUNCNAME[*]}" == *" test_"* ]] || return 0
	echo "failed: ${BASH_SOURCE[1]##*/}:${BASH_LINENO[0]}: $BASH_COMMAND" | tee -a "$work/failures" >&2
}

# code_in PAGE LANGUAGE: the blocks of that language on a page of the manual.
code_in() {
	awk -v fence="\`\`\`$2" '/^```$/ { on = 0 } on { print } $0 == fence { on = 1 }' "$top/Documentation/$1"
}

list_tests() {
	sed -n 's/^\(test_.*\)() {$/\1/p' "$0"
}

# skip_all REASON: ends the script, with each of its tests counted as skipped.
skip_all() {
	local name

	ktap_print_header
	ktap_set_plan "$(list_tests | wc -l)"
	for name in $(list_tests); do
		ktap_test_skip "${name#test_}: $1"
	done
	exit 0
}

# skip REASON: for a test that is about to return without having checked anything.
skip() {
	skipped=$1
}

run_tests() {
	local names name skipped

	mapfile -t names < <(list_tests)
	ktap_print_header
	ktap_set_plan "${#names[@]}"
	set -E -o pipefail
	trap note_failure ERR
	for name in "${names[@]}"; do
		truncate -s 0 "$work/failures" "$work/notes"
		skipped=
		"$name" >"$work/output" 2>&1
		cat "$work/notes"
		if [[ -s $work/failures ]]; then
			tail -n 30 "$work"/*.log "$work/output" "$work/failures" 2>/dev/null | sed 's/^/# /'
			ktap_test_fail "${name#test_}"
		elif [[ $skipped ]]; then
			ktap_test_skip "${name#test_}: $skipped"
		else
			ktap_test_pass "${name#test_}"
		fi
	done
	# The kselftest runner waits for whatever still holds its pipes.
	for name in "${!pid[@]}"; do
		stop "$name" KILL
	done
	ktap_finished
}

# refuses STATUS TEXT COMMAND...: it exits with that status, and says that on standard error.
refuses() {
	local expected=$1 text=$2 status=0 message

	shift 2
	message=$("$@" 2>&1 >/dev/null) || status=$?
	echo "$message (status $status)"
	[[ $status == "$expected" && $message == *"$text"* ]]
}

# holds FILTER COMMAND...: jq finds the filter true of all that the command prints, as an array.
holds() {
	local filter=$1 output

	shift
	output=$("$@") || return
	echo "${output:0:2000}"
	jq -se "$filter" <<<"$output"
}

# two_ranks COMMAND...: they talk through shared memory and loopback alone. Open MPI 5 takes loopback
# only where there is no other interface, so they get a network namespace.
two_ranks() {
	local as_root=()

	((EUID == 0)) || as_root=(--map-root-user)
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
		unshare "${as_root[@]}" --net sh -c 'ip link set lo up && exec "$@"' sh \
		timeout 120 mpirun -n 2 --oversubscribe --bind-to none --mca btl self,vader "$@"
}

# seeded_bytes COUNT: bytes that look random and are the same in every run.
seeded_bytes() {
	local i state=1 escape

	for ((i = 0; i < $1; i++)); do
		state=$((state * 48271 % 2147483647))
		printf -v escape '\\x%02x' $((state & 255))
		printf %b "$escape"
	done
}

# ends NAME STATUS: that process exits by itself, with that status.
ends() {
	local status=0

	wait_until 30 test ! -e "/proc/${pid[$1]}/exe" || return
	stop "$1" || status=$?
	[[ $status == "$2" ]]
}

# watch_events NAMESPACE: they go to $work/events, as JSON.
watch_events() {
	ip netns exec "$1" wiglan -j event >"$work/events" &
	pid[events]=$!
	wait_until 30 grep -q poll "/proc/${pid[events]}/wchan"
}

# hears FILTER: waits for an event that the filter is true of.
hears() {
	wait_until 60 jq -se "any($1)" "$work/events"
}

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Every output of every program, through every mishap: the file exists, it is an input or another
# output, the disk is full, a pipe closes, a signal comes. A new output needs only a row below.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"
BASH_ARGV0=$(realpath "$0")
PATH=$(realpath "$build")/bin:$PATH
cd "$work" || exit

# A result appears whole or not at all. A recording keeps what it has, and so does a sweep's file.
# The stages are many results. "-" is for a program that reads no file.
#	kind       writer         option   file            reader    input
outputs=(
	"result    encode         -o       a.cs16          samples   payload"
	"result    encode         -o       a.sigmf-meta    samples   payload"
	"result    encode         -o       a.wav           samples   payload"
	"result    encode         -o       a.npy           samples   payload"
	"result    encode         -o       a.mat           samples   payload"
	"result    encode         -o       a.csv           samples   payload"
	"result    decode_file    --pcap   a.pcap          pcap      in.cs16"
	"result    decode_file    --csi    a.csv           table     in.cs16"
	"result    decode_file    --csi    a.npy           array     in.cs16"
	"result    decode_file    --csi    a.v73.mat       matlab    in.cs16"
	"result    decode_file    -o       a.sigmf-data    samples   in.cs16"
	"stages    decode_stages  --stages 000001-bits.npy array     in.cs16"
	"recording decode_pipe    --pcap   a.pcap          pcap      pipe"
	"recording decode_pipe    --csi    a.csv           table     pipe"
	"recording decode_pipe    --csi    a.npy           array     pipe"
	"recording decode_pipe    -o       a.cs16          samples   pipe"
	"recording decode_pipe    -o       a.sigmf-meta    samples   pipe"
	"recording decode_pipe    -o       a.wav           samples   pipe"
	"recording decode_pipe    -o       a.npy           samples   pipe"
	"recording decode_pipe    -o       a.mat           samples   pipe"
	"recording decode_pipe    -o       a.csv           samples   pipe"
	"recording capture        capture  a.sigmf-meta    samples   -"
	"recording capture        capture  a.wav           samples   -"
	"recording csi            file     a.csv           table     -"
	"recording csi            file     a.npy           array     -"
	"recording csi            file     a.mat           matlab    -"
	"result    calibration    save     a.json          json      -"
	"sweep     sweep          -o       a.json          results   amplifier"
	"sweep     sweep          -o       a.csv           results   amplifier"
	"result    sweep          --plot   a.svg           svg       amplifier"
)

# ---- Writers. Each becomes its program, which has little to do unless $long is set.

encode() {
	exec "${run[@]}" wiglan-iq encode --payload payload --waveform wiglan --modulation 16qam --papr greedy \
		--count $((long ? 1000000 : 1)) "$option" "$@"
}

decode_file() {
	exec "${run[@]}" wiglan-iq decode in.cs16 --json --count $((long ? 1000 : 2)) "$option" "$@"
}

decode_stages() {
	exec "${run[@]}" wiglan-iq decode in.cs16 --json --count $((long ? 100 : 2)) "$option" "${1%/*}" "${@:2}"
}

# The program itself holds the pipe open for writing, so that it falls idle but never ends.
decode_pipe() {
	exec <>pipe
	cat in.cs16 >pipe 2>/dev/null </dev/null &
	exec "${run[@]}" wiglan-iq decode - --format cs16 --json --count $((long ? 1000 : 2)) "$option" "$@"
}

capture() {
	exec "${run[@]}" ip netns exec node wiglan dev wgl0 "$option" "$@" samples $((long ? 1000000000 : 5000))
}

csi() {
	exec "${run[@]}" ip netns exec node wiglan dev wgl0 csi "$option" "$@" count $((long ? 1000000 : 2))
}

calibration() {
	exec "${run[@]}" ip netns exec server wiglan dev wgl0 calibrate "$option" "$@"
}

sweep() {
	exec "${run[@]}" wiglan-lab ber --scenario lab.scenario --antennas 1 --packets 1 --threads 1 --json \
		--snr "0:0.5:$((long ? 75 : 1))" "$option" "$@"
}

# ---- Readers. Each fails unless the file is sound and holds something.

reads_samples() {
	wiglan-iq decode "$1" --summary --count 1 2>complaints | jq -e '.samples > 0' && ! grep "into a sample" complaints
}

reads_pcap() {
	tcpdump -Z root -r "$1" --count | grep '^[1-9]'
}

reads_table() {
	awk -F , 'NF != 15 { exit 1 } END { exit NR < 53 || (NR - 1) % 52 }' "$1"
}

reads_array() {
	OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -c 'import numpy, sys
file = open(sys.argv[1], "rb")
assert len(numpy.load(file)) and not file.read()' "$1"
}

reads_matlab() {
	OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -c 'import h5py, scipy.io, sys
name = sys.argv[1]
variables = h5py.File(name) if h5py.is_hdf5(name) else scipy.io.loadmat(name)
assert variables["channel"][()].size' "$1"
}

reads_json() {
	jq -e 'length > 0' "$1"
}

reads_results() {
	grep -q 'v[0-9]-' "$1"
}

reads_svg() {
	/usr/bin/python3 -c 'import sys, xml.dom.minidom as x; x.parse(sys.argv[1])' "$1"
}

# ---- What the trials share. Each row has an empty folder, "out", on a small disk of its own.

run=(env --default-signal)
long=0

# for_each_output TRIAL [ARGUMENTS...]
for_each_output() {
	local row kind writer option file reader input failed=0

	for row in "${outputs[@]}"; do
		read -r kind writer option file reader input <<<"$row"
		rm -rf out/* pipe listing
		mkfifo pipe listing
		mount -o remount,size=64m out
		# An air runs as fast as it can, so it is paused while nothing listens.
		if [[ $writer == @(capture|csi) ]]; then kill -CONT "${pid[air]}"; else kill -STOP "${pid[air]}"; fi
		"$@" >trial 2>&1 && continue
		echo "$* fails for $writer $option $file: $(tail -n 2 trial | cut -c -200)" | tee -a "$work/notes"
		failed=1
	done
	return $failed
}

write() {
	("$writer" "$@") &
	finish $!
}

# finish PROCESS: returns its status, and kills it if it does not end.
finish() {
	timeout 30 tail --pid "$1" -s 0.01 -f /dev/null >/dev/null || kill -KILL "$1"
	wait "$1"
}

holds_nothing() {
	[[ -z $(ls -A out) ]]
}

# A temporary name ends in a process's number.
is_sound() {
	ls -l out
	! find out -type f | grep -vE '\.(cs16|sigmf-(meta|data)|wav|npy|mat|csv|pcap|json|svg)$' && "reads_$reader" "out/$file"
}

keeps_what_it_should() {
	if [[ $kind == result ]]; then holds_nothing; else is_sound; fi
}

# ---- The trials

over_a_file() {
	echo old >"out/$file"
	chmod 640 "out/$file"
	! write "out/$file" 2>said && grep -e "exists; give.*--overwrite" said || return
	[[ $(<"out/$file") == old && $(ls -A out) == "$file" ]] || return
	write "out/$file" --overwrite && is_sound && [[ $(stat -c %a "out/$file") == 640 ]]
}

over_its_input() {
	local link

	[[ $input != - ]] || return 0
	for link in --symbolic --physical; do
		rm -f "out/$file"
		ln $link "$work/$input" "$work/linked/$file" || return
		write "linked/$file" --overwrite 2>&1 | grep -E 'is (the|an) input'
		[[ ${PIPESTATUS[*]} == [12]\ 0 ]] && rm "linked/$file" && sha256sum --check --quiet sums || return
	done
}

over_standard_output() {
	# shellcheck disable=SC2094
	! write "out/../out/$file" --overwrite >"out/$file" 2>said && grep "same file" said && [[ ! -s out/$file ]]
}

# A result meets a disk with no room at all, and must leave the file that it was to replace.
on_a_full_disk() {
	local room=256k long=1

	if [[ $kind == result ]]; then
		room=4k long=0
		echo old >"out/$file"
	fi
	[[ $kind != sweep ]] || room=8k
	mount -o remount,size=$room out
	refuses 1 "No space left" write "out/$file" --overwrite || return
	if [[ $kind == result ]]; then
		[[ $(<"out/$file") == old && $(ls -A out) == "$file" ]]
	else
		is_sound
	fi
}

# The pipe's only reader has gone before the program starts.
with_a_closed_pipe() {
	local reading writing status=0

	# shellcheck disable=SC2094
	exec {reading}<>listing {writing}>listing {reading}<&-
	write "out/$file" >&"$writing" || status=$?
	exec {writing}>&-
	[[ $status == @(0|141) ]] && is_sound
}

has_written() {
	[[ $(find out -type f -size +8k) ]]
}

# What lists its work cannot end until that is read, and a daemon that is stopped gives no answer.
# by_signal NAME: that signal, or "daemon" for the end of the daemon.
by_signal() {
	local long=1 process lines status=0

	[[ $writer != calibration ]] || kill -STOP "${pid[server]}"
	("$writer" "out/$file" >listing) &
	process=$!
	exec {lines}<listing
	case $writer in
	decode_pipe) read -r -u "$lines" && { cat <&"$lines" >/dev/null & } ;;
	decode_* | sweep) read -r -u "$lines" ;;
	calibration) wait_until 30 grep -qF '(wiglan) S' "/proc/$process/stat" ;;
	*) wait_until 30 has_written ;;
	esac || set -- KILL
	if [[ $1 == daemon ]]; then stop node; else kill "-$1" $process; fi
	cat <&"$lines" >/dev/null &
	exec {lines}<&-
	finish $process || status=$?
	kill -CONT "${pid[server]}"
	echo "status $status"
	if [[ $kind == recording && $1 != daemon ]]; then ((status == 0)); else ((status && status != 137)); fi &&
		keeps_what_it_should
}

start_node() {
	start_daemon node --air "$work/air" --radio node --monitor 802.11
}

as_the_daemon_stops() {
	local status=0

	[[ $writer == @(capture|csi) ]] || return 0
	by_signal daemon || status=$?
	start_node && return $status
}

test_the_inputs_and_the_stations_are_ready() {
	mkdir out linked
	mount -t tmpfs none out
	seeded_bytes 500 >payload
	wiglan-iq encode --payload payload --bitrate 54 --count 600 --gap 100 -o in.cs16
	printf '%s\n' '-40 -20 0' '0 20 0' '20 30 0' >amplifier
	printf 'amplifier = table\namplifier-table = %s\n' "$work/amplifier" >lab.scenario
	sha256sum payload in.cs16 amplifier lab.scenario >sums

	# One air has a recording for a monitor to hear. The other has a transmitter to calibrate.
	printf 'patience = 60 s\nantennas = 1\n[recording a]\nfile = %s\nrate = 20 MS/s\nlevel = -55 dBm\n' \
		"$work/in.cs16" >air.scenario
	start_air --scenario air.scenario
	ip netns add node
	start_node
	printf 'patience = 60 s\nantennas = 1\namplifier = rapp\n' >other.scenario
	wiglan-air --socket "$work/other" --scenario other.scenario &
	pid[other]=$!
	wait_until 10 test -S other
	ip netns add server
	start_daemon server --air "$work/other" role server rate 20
	bring_up server 1
	inside server wiglan dev wgl0 calibrate
	kill -STOP "${pid[other]}"
}

test_a_file_is_replaced_only_on_request_and_keeps_its_permissions() {
	for_each_output over_a_file
}

test_no_output_is_an_input() {
	for_each_output over_its_input
}

test_no_output_is_another() {
	for_each_output over_standard_output
	ln -s a.svg out/link.svg
	rm out/a.svg
	refuses 2 "same file" wiglan-iq decode in.cs16 --pcap out/a.svg --csi out/link.svg
	refuses 2 "same file" wiglan-iq decode in.cs16 --pcap out/a.sigmf-data -o ./out/a.sigmf
	refuses 2 "same file" wiglan-lab ber --snr 0,1 --packets 1 --plot out/link.svg -o out/a.svg
	[[ $(ls out) == link.svg ]]
}

test_the_disk_is_full() {
	for_each_output on_a_full_disk
}

test_standard_output_closes() {
	for_each_output with_a_closed_pipe
}

test_each_signal() {
	for signal in INT TERM HUP; do
		for_each_output by_signal $signal
	done
}

test_the_daemon_stops() {
	for_each_output as_the_daemon_stops
}

test_an_output_whose_pipe_closes_costs_the_others_nothing() {
	wiglan-iq decode in.cs16 --pcap - --csi out/rest.csv | head -c 1 || (($? == 141))
	wiglan-iq decode in.cs16 --csi - | cmp - out/rest.csv
	kill -CONT "${pid[air]}"
	inside node timeout 30 wiglan dev wgl0 csi | head -c 1 || (($? == 141))
	kill -STOP "${pid[air]}"
}

test_an_idle_pipe_ends_on_a_signal_with_all_that_came() {
	local process

	for format in cs16 wav; do
		wiglan-iq encode --payload payload --count 3 -o "three.$format"
		# The header of a WAV file that is still being written promises more than has come.
		[[ $format != wav ]] || printf '\377\377\377\177' | dd of=three.wav bs=1 seek=40 conv=notrunc
		mkfifo "idle.$format"
		wiglan-iq decode - --format $format --pcap "$format.pcap" <>"idle.$format" &
		process=$!
		cat "three.$format" >"idle.$format"
		wait_until 30 sh -c "ls $format.pcap.* && grep pipe_ /proc/$process/wchan"
		kill $process
		finish $process
		[[ $(reads_pcap "$format.pcap") == "3 packets" ]]
	done
}

test_a_signal_frees_a_program_whose_listing_nobody_reads() {
	local process

	mkfifo stalled
	wiglan-iq decode - --format cs16 --json --pcap stalled.pcap < <(cat in.cs16 || :) 1<>stalled &
	process=$!
	wait_until 30 grep -q pipe_write "/proc/$process/wchan"
	kill $process
	finish $process || (($? == 1))
	reads_pcap stalled.pcap
}

test_nohup_is_obeyed() {
	local process

	mkfifo late
	nohup wiglan-iq decode - --format cs16 --pcap late.pcap <late >/dev/null &
	process=$!
	{
		wait_until 30 sh -c 'ls late.pcap.*'
		kill -HUP $process
		cat in.cs16
	} >late
	finish $process
	[[ $(reads_pcap late.pcap) == "600 packets" ]]
}

test_a_name_that_is_taken_meanwhile_loses_neither_file() {
	mkfifo slow
	{
		wait_until 30 sh -c 'ls taken.pcap.*'
		echo other >taken.pcap
		cat in.cs16
	} >slow &
	refuses 1 "is left in" wiglan-iq decode slow --format cs16 --pcap taken.pcap
	[[ $(<taken.pcap) == other && $(reads_pcap taken.pcap.*) == "600 packets" ]]
}

test_a_files_name_in_any_encoding_leaves_an_svg_sound() {
	local name=$'B\xfcro&Büro.csv'

	echo 'packet,subcarrier,rx,tx,re,im' >"$name"
	printf '0,%s,0,0,1,0\n' {-20..20} >>"$name"
	wiglan-lab loading --file "$name" --plot name.svg
	reads_svg name.svg
	grep -F 'B?ro&amp;Büro.csv' name.svg
}

run_tests

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What wiglan-lab gives every experiment: ranges, output, plots, threads, ranks and resuming.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
BASH_ARGV0=$(realpath "$0")
cd "$work" || exit

# Its first points stop early, and its last do not.
curve=(wiglan-lab ber --receiver textbook --antennas 2 --mimo stbc --snr 0:2:18 --packets 200000 --errors 500)
tones=(wiglan-lab loading --taps "1,0.5i" --bins 4 --snr "10,20,30")

test_ranges_and_lists_make_a_grid() {
	holds 'map([.gain_db, .modulation]) == ([[0, 0.1, 0.2, 0.3, 5][] | [., "qpsk"]] + [[0, 0.1, 0.2, 0.3, 5][] | [., "16qam"]])' \
		wiglan-lab budget --show isolation --gain 0:0.1:0.3,5 --modulation qpsk,16qam --json
	holds 'map(.freq_mhz) == [6000, 5500, 5000]' \
		wiglan-lab budget --show overhead --freq "6 GHz:-500:5GHz" --json
	holds 'map([.settings.prefix, .prefix_samples]) == [[48, 48], [64, 64]]' \
		wiglan-lab link --antennas 1 --draws 1 --duration 1 --warm-up 0 prefix 48:16:64 --json
}

test_help_is_given_to_tasks_that_mpi_cannot_join() {
	local tasks=(env SLURM_STEP_NUM_TASKS=2 OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_btl=self)

	"${tasks[@]}" wiglan-lab --help | grep -i usage
	refuses 1 MPI "${tasks[@]}" wiglan-lab ber
}

test_bad_requests_are_refused_before_any_work() {
	refuses 2 "steps of 2 do not lead from 30 to 0" wiglan-lab ber --snr 30:2:0
	refuses 2 "steps of 0 do not lead" wiglan-lab ber --snr 0:0:10
	refuses 2 "FIRST:STEP:LAST" wiglan-lab ber --snr 0:30:2
	refuses 2 "commas part the values" wiglan-lab ber --errors 10,000
	refuses 2 "more than 10000 values" wiglan-lab ber --snr 0:1e-9:1
	refuses 2 "more than 10000 points" wiglan-lab ber --snr 0:0.1:30 --packets 1:100
	refuses 2 "needs a range" wiglan-lab ber --plot one.png
	refuses 2 "must end in .png or .svg" wiglan-lab ber --snr 0,1 --plot curve.pdf
	refuses 1 "No such file" wiglan-lab ber --snr 0,1 --plot nowhere/curve.png
	refuses 2 "takes only options" wiglan-lab capacity snr 10

	# Only the last point is wrong, and the first would take days.
	refuses 2 "up to 4 antennas" timeout 60 wiglan-lab ber --antennas 1:5 --packets 2e9 --errors 0 -o none.json
	[[ ! -e none.json ]]
}

test_threads_and_ranks_do_not_change_the_numbers() {
	"${curve[@]}" --json --threads 1 >one
	"${curve[@]}" --json --threads 2 | cmp - one
	"${curve[@]}" --json --threads 7 | cmp - one
	two_ranks "${curve[@]}" --json </dev/null | cmp - one
	"${curve[@]}" --json --snr 6 | cmp - <(sed -n 4p one)
	[[ $("${curve[@]}" --json --snr 6 --seed 1,2 | jq .ber | uniq | wc -l) == 2 ]]
}

test_ranks_report_a_mistake_once() {
	two_ranks wiglan-lab ber --snr 100 </dev/null 2>errors || :
	[[ $(grep -c 'must be -30 to 80' errors) == 1 ]]
}

# Standard output is a pipe that nobody reads, so the sweep cannot end before it is killed.
test_a_killed_sweep_resumes() {
	local long=("${curve[@]}" --packets 2000 --snr 0:0.05:18 --json) sweep pipe

	"${long[@]}" -o whole.json >whole
	mkfifo pipe
	exec {pipe}<>pipe
	"${long[@]}" -o killed.json >pipe &
	sweep=$!
	wait_until 60 grep -q '"point": 9,' killed.json
	refuses 1 "another sweep is writing" "${long[@]}" -o killed.json --resume
	kill -9 $sweep
	wait $sweep || :
	exec {pipe}<&-
	(($(wc -l <killed.json) < $(wc -l <whole.json)))
	"${long[@]}" -o killed.json --resume | cmp - whole
	cmp killed.json whole.json
}

test_a_file_cut_anywhere_resumes() {
	"${tones[@]}" --json >expected
	for format in json csv; do
		"${tones[@]}" -o "tones.$format"
		for ((size = 0; size < $(wc -c <"tones.$format"); size += 151)); do
			head -c $size "tones.$format" >"cut.$format"
			((size == 0 || $(wc -l <"cut.$format") > 0)) || continue
			"${tones[@]}" -o "cut.$format" --resume --json | cmp - expected
			cmp "cut.$format" "tones.$format"
		done
	done
}

# Three ways to save it again: quotes only where needed; semicolons in UTF-16; quotes everywhere.
test_a_file_that_a_spreadsheet_has_saved_resumes() {
	/usr/bin/python3 -c '
import csv, io, re
rows = list(csv.reader(open("tones.csv")))[:7]
for name, encoding, mark, options in (("plain", "utf-8-sig", ".", {}), ("german", "utf-16", ",", dict(delimiter=";")),
                                      ("quoted", "utf-8", ",", dict(quoting=csv.QUOTE_ALL))):
    text = io.StringIO()
    csv.writer(text, **options).writerows(
        [("%.15G" % float(c)).replace(".", mark) if re.fullmatch(r"-?[\d.]+(e-?\d+)?", c) else c for c in row] + [""] for row in rows)
    open(name + ".csv", "w", encoding=encoding, newline="").write(text.getvalue().rstrip())'
	for file in plain.csv german.csv quoted.csv; do
		"${tones[@]}" -o $file --resume --json | jq -se --slurpfile expected expected '. == $expected'
		"${tones[@]}" -o $file --resume --json | jq -se --slurpfile expected expected '. == $expected'
		[[ $(wc -l <$file) == $(wc -l <tones.csv) ]]
	done
}

test_no_file_is_overwritten_unasked() {
	"${tones[@]}" -o kept.csv --plot kept.svg
	echo 'packet,subcarrier,rx,tx,re,im' >input.csv
	printf '0,%s,0,0,1,0\n' {-20..20} >>input.csv
	printf 'no newline' >note
	sha256sum kept.* input.csv note >sums
	refuses 2 "give --resume or --overwrite" "${tones[@]}" -o kept.csv
	refuses 2 "give --overwrite" "${tones[@]}" --plot kept.svg
	refuses 2 "made with other options" "${tones[@]}" --gap 3 -o kept.csv --resume
	refuses 1 "not a row of results" "${tones[@]}" -o input.csv --resume
	refuses 1 "not a row of results" "${tones[@]}" -o note --resume
	refuses 2 "is an input" wiglan-lab loading --file input.csv -o input.csv --overwrite
	sha256sum --check --quiet sums
	"${tones[@]}" --snr 5 -o kept.csv --plot kept.svg --overwrite
	[[ $(wc -l <kept.csv) == 5 ]]
}

test_csv_has_one_heading() {
	wiglan-lab ber --receiver real,textbook --packets 1 --csv -o receivers.csv >printed.csv
	[[ $(grep -c ber_low printed.csv) == 1 && $(grep -c ber_low receivers.csv) == 1 ]]
	wiglan-lab budget --show isolation,overhead --csv >shown.csv
	[[ $(wc -l <shown.csv) == 3 && $(awk -F , '{ print NF }' shown.csv | uniq | wc -l) == 1 ]]
}

test_plots_have_labels() {
	"${curve[@]}" --packets 2000 --modulation qpsk,16qam --plot curve.svg
	for text in 'SNR (dB)' 'bit error rate' '16qam: simulated' 'qpsk: closed form'; do
		grep -qF "$text" curve.svg
	done
	"${tones[@]}" --plot tones.png
	[[ $(head -c 4 tones.png | tail -c 3) == PNG ]]
}

test_a_name_stays_text() {
	local name=$'=1+"2",\e[31m\xff.csv'

	echo 'packet,subcarrier,rx,tx,re,im' >"$name"
	printf '0,%s,0,0,1,0\n' {-20..20} >>"$name"
	holds '.[0].file == "=1+\"2\",\u001b[31m?.csv"' wiglan-lab loading --file "$name" --json
	wiglan-lab loading --file "$name" --show totals --csv | grep -F ",\"'=1+\"\"2\"\",?[31m?.csv\","
	wiglan-lab loading --file "$name" --show totals | grep -F '=1+"2",?[31m?.csv'
}

test_progress_is_shown_only_on_a_terminal() {
	local slow="${curve[*]} --snr 0 --errors 0 --packets 2e9"

	script -qec "timeout --foreground 2 $slow" /dev/null </dev/null >terminal || :
	grep -a '0 of 1 points, about' terminal
	grep -a 'interrupted after 0 of 1 points' terminal
	[[ -z $("${curve[@]}" 2>&1 >/dev/null) ]]
}

run_tests

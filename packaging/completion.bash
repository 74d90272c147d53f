# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for all of the programs, from what their --help says.

# The words that may follow those typed so far, by the tool's list of commands.
_wiglan_commands() {
	"$1" --help | awk -v typed="${*:2}" '
		BEGIN { count = split(typed, words, " ") }
		/^Options/ { exit }
		/^  [a-z]/ {
			for (i = 1; i <= count && ($i == words[i] || $i ~ /^[A-Z]/); i++)
				;
			if (i > count && $i ~ /^([a-z]+|INTERFACE)$/)
				print $i
		}'
}

_wiglan() {
	local program=$1 word=$2 previous=$3 help choices typed

	typed=$(printf '%s\n' "${COMP_WORDS[@]:1:COMP_CWORD-1}" | grep -v '^-' | xargs)
	case ${program##*/} in
	wiglan-lab) help=$("$program" ${typed:+"${typed%% *}"} --help 2>/dev/null) ;;
	*) help=$("$program" --help) ;;
	esac

	# An option or a setting whose values are words lists them in the line after its own.
	choices=$(awk -v name="$previous" '$1 == name && /^  [^ ]/ && getline && /^ +[^ ]+(, [^ ]+)* or [^ ]+ \(default/ {
		sub(/\(.*/, ""); gsub(/,| or /, " "); print }' <<<"$help")
	if [[ -z $choices && $word != -* ]]; then
		case ${program##*/}:$typed in
		wiglan:dev\ *\ set* | wigland:?*) choices=$(sed -n '/^Settings/,$s/^  \([a-z-]\+\) .*/\1/p' <<<"$help") ;;
		wiglan:*) choices=$(_wiglan_commands "$program" "$typed") ;;
		wiglan-iq:) choices="decode encode probe" ;;
		wiglan-lab:) choices=$(sed -n 's/^  \([a-z]\+\) .*/\1/p' <<<"$help") ;;
		wigland:) choices=INTERFACE ;;
		esac
		[[ $choices != INTERFACE* ]] || choices=$(ls /sys/class/net)
	elif [[ -z $choices ]]; then
		choices=$(grep -oE '^  --[a-z-]+' <<<"$help")
	fi
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word" | sort -u)
}

complete -o default -F _wiglan wiglan wigland wiglan-air wiglan-iq wiglan-lab

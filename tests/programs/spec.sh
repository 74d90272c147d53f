#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The netlink spec, held against the kernel's schema and the uapi header by the kernel's generator.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

names() {
	grep -E '^(#define WIGLAN_|\s+_*WIGLAN_)' "$1" | tr -s '\t ' ' '
}

test_the_header_is_what_the_spec_generates() {
	local tools=$cache/kernel-tools

	# The generator looks for the top of a kernel tree above the spec.
	mkdir "$work/specs"
	touch "$work/MAINTAINERS"
	cp "$tools"/Documentation/netlink/genetlink*.yaml "$work/"
	cp "$top/Documentation/netlink/wiglan.yaml" "$work/specs/"
	/usr/bin/python3 -B "$tools/tools/net/ynl/ynl-gen-c.py" --mode uapi --header \
		--spec "$work/specs/wiglan.yaml" -o "$work/generated.h"
	diff <(names "$work/generated.h") <(names "$top/include/uapi/linux/wiglan.h")
	(($(names "$work/generated.h" | wc -l) > 50))
}

run_tests

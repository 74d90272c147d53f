// SPDX-License-Identifier: GPL-2.0
/* The MAC header of 802.11-2016, clause 9, and the network's name. */
#include <stdio.h>

#include "io/capture/dot11.h"

#define RECEIVER_AT    4
#define TRANSMITTER_AT 10
#define SHORT_HEADER   10
#define CONTROL_HEADER 16
#define FULL_HEADER    24
#define SIGNALS_WIDTH \
	0x01 /* in a control frame's transmitter, where it is no part of the address */
#define HAS_HT_CONTROL 0x80 /* in the second byte: four more bytes of header */

enum {
	MANAGEMENT,
	CONTROL,
	DATA
};

static const struct kind {
	const char *name;
	uint8_t header_bytes;
	uint8_t ssid_at; /* where it has one, it is the first element */
} kinds[4][16] = {
	[MANAGEMENT] = {
		[0] = { "association-request", FULL_HEADER, FULL_HEADER + 4 },
		[1] = { "association-response", FULL_HEADER },
		[2] = { "reassociation-request", FULL_HEADER, FULL_HEADER + 10 },
		[3] = { "reassociation-response", FULL_HEADER },
		[4] = { "probe-request", FULL_HEADER, FULL_HEADER },
		[5] = { "probe-response", FULL_HEADER, FULL_HEADER + 12 },
		[8] = { "beacon", FULL_HEADER, FULL_HEADER + 12 },
		[10] = { "disassociation", FULL_HEADER },
		[11] = { "authentication", FULL_HEADER },
		[12] = { "deauthentication", FULL_HEADER },
		[13] = { "action", FULL_HEADER },
		[14] = { "action", FULL_HEADER },
	},
	[CONTROL] = {
		[2] = { "trigger", CONTROL_HEADER },
		[4] = { "report-poll", CONTROL_HEADER },
		[5] = { "ndp-announcement", CONTROL_HEADER },
		[8] = { "block-ack-request", CONTROL_HEADER },
		[9] = { "block-ack", CONTROL_HEADER },
		[10] = { "ps-poll", CONTROL_HEADER },
		[11] = { "rts", CONTROL_HEADER },
		[12] = { "cts", SHORT_HEADER },
		[13] = { "ack", SHORT_HEADER },
		[14] = { "cf-end", CONTROL_HEADER },
	},
	[DATA] = {
		[0] = { "data", FULL_HEADER },
		[4] = { "null", FULL_HEADER },
		[8] = { "qos-data", FULL_HEADER },
		[12] = { "qos-null", FULL_HEADER },
	},
};

static void format_address(char *text, const uint8_t *a, uint8_t first)
{
	snprintf(text, DOT11_ADDRESS_SIZE, "%02x:%02x:%02x:%02x:%02x:%02x", first, a[1], a[2], a[3],
		 a[4], a[5]);
}

static void escape(char *text, const uint8_t *bytes, size_t length)
{
	for (const uint8_t *c = bytes; c < bytes + length; c++) {
		if (*c >= ' ' && *c <= '~' && *c != '\\' && *c != '"')
			*text++ = (char)*c;
		else
			text += sprintf(text, "\\x%02x", *c);
	}
}

struct dot11_summary dot11_summarise(const uint8_t *frame, size_t length)
{
	struct dot11_summary s = { 0 };
	const struct kind *kind;
	bool is_control;
	size_t at;

	if (length < SHORT_HEADER || frame[0] & 3)
		return s;
	kind = &kinds[frame[0] >> 2 & 3][frame[0] >> 4];
	if (!kind->name || length < kind->header_bytes)
		return s;

	s.type = kind->name;
	is_control = (frame[0] >> 2 & 3) == CONTROL;
	format_address(s.receiver, frame + RECEIVER_AT, frame[RECEIVER_AT]);
	if (kind->header_bytes > SHORT_HEADER)
		format_address(s.transmitter, frame + TRANSMITTER_AT,
			       frame[TRANSMITTER_AT] & ~(is_control ? SIGNALS_WIDTH : 0));

	at = kind->ssid_at + (frame[1] & HAS_HT_CONTROL ? 4 : 0);
	s.has_ssid = kind->ssid_at && at + 2 <= length && !frame[at] &&
		     frame[at + 1] <= DOT11_MAX_SSID && at + 2 + frame[at + 1] <= length;
	if (s.has_ssid)
		escape(s.ssid, frame + at + 2, frame[at + 1]);
	return s;
}

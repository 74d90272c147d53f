// SPDX-License-Identifier: GPL-2.0
/* The header of a jsps burst. It fills one symbol, and a wiglan payload follows. */
#include <string.h>

#include "base/fields.h"
#include "fec/crc.h"
#include "phy/jsps/jsps.h"
#include "phy/native/air_codes.h"
#include "phy/native/wiglan.h"

#define FIELD_BYTES   (JSPS_HEADER_BYTES - 2)
#define RESERVED_BITS 11 /* zero; a later version that needs to be told apart sets one */

size_t jsps_payload_symbols(const struct ofdm_layout *layout, const struct header *header)
{
	return wiglan_airtime(layout, 1, &header->format.mode, header->payload_bytes) /
		       JSPS_SYMBOL -
	       1;
}

void jsps_pack_header(uint8_t *bytes, const struct header *header, bool interleaved)
{
	struct field_writer w = { .data = bytes };

	memset(bytes, 0, JSPS_HEADER_BYTES);
	field_put(&w, 4, header->format.mode.bits);
	field_put(&w, 4, code_to_air(header->format.mode.code));
	field_put(&w, 7, header->format.mode.scrambler);
	field_put(&w, 12, header->packets);
	field_put(&w, 23, header->payload_bytes);
	field_put(&w, 2, header->format.mode.doublings);
	field_put(&w, 1, interleaved);
	put_le16(bytes + FIELD_BYTES, crc16(bytes, FIELD_BYTES));
}

enum rx_outcome jsps_unpack_header(const struct ofdm_layout *layout, const uint8_t *bytes,
				   struct header *header, bool *interleaved)
{
	struct field_reader r = { .data = bytes, .length = FIELD_BYTES };

	if (get_le16(bytes + FIELD_BYTES) != crc16(bytes, FIELD_BYTES))
		return RX_BAD_HEADER;
	*header = (struct header){ plain_format(1, field_get(&r, 4)) };
	header->format.mode.code = code_from_air(field_get(&r, 4));
	header->format.mode.scrambler = field_get(&r, 7);
	header->packets = field_get(&r, 12);
	header->payload_bytes = field_get(&r, 23);
	header->format.mode.doublings = field_get(&r, 2);
	*interleaved = field_get(&r, 1);

	if (field_get(&r, RESERVED_BITS))
		return RX_UNSUPPORTED;
	if (format_check(&header->format, layout, NULL) || !header->packets ||
	    !header->payload_bytes || header->payload_bytes > WIGLAN_MAX_BURST_BYTES)
		return RX_BAD_HEADER;
	return RX_BURST;
}

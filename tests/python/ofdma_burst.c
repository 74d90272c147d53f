// SPDX-License-Identifier: GPL-2.0
/* Writes a burst of OFDMA for two users to standard output, as cf32. The product sends none. */
#include <stdio.h>

#include "support/ofdma.h"

int main(void)
{
	static const struct ofdma_user users[] = {
		{ -122, -17, { -116, -90, -48, -22 }, .station_id = 5, .mcs = 1 },
		{ 17, 122, { 22, 48, 90, 116 }, .station_id = 6, .mcs = 3 },
	};
	struct wiglan_samples burst = ofdma_transmit(
		&(struct ofdma_burst){ 20, { 0x60 }, .users = users, .count = ARRAY_SIZE(users) });

	fwrite(burst.data, sizeof(cf32), burst.count, stdout);
	return 0;
}

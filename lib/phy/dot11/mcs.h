/* SPDX-License-Identifier: GPL-2.0 */
/* The rates of 802.11a and the MCSs of the later formats. <wiglan/phy.h> has the calls for users.
 */
#ifndef PHY_DOT11_MCS_H
#define PHY_DOT11_MCS_H

#include <wiglan/phy.h>

#define DOT11A_LOWEST_MBPS 6
#define HT_DUPLICATE_MCS   32
#define VHT_HIGHEST_MCS	   9
#define HE_HIGHEST_MCS	   11

/* The four bits for a rate in L-SIG, with R1 in bit 0; and the reverse, which gives 0 for none. */
unsigned int legacy_rate_code(unsigned int mbps);
unsigned int legacy_rate_mbps(unsigned int code);

/* Sets the bits and the code of an MCS of 802.11ac or ax, or returns false. */
bool mcs_set(struct wiglan_mode *mode, unsigned int mcs, bool ldpc);

/* The data bits in so many @coded_bits, rounded down. */
size_t mcs_data_bits(enum wiglan_code code, size_t coded_bits);

static inline bool is_stbc(const struct wiglan_mode *mode)
{
	return mode->mimo == WIGLAN_MIMO_STBC;
}

static inline unsigned int space_time_streams(const struct wiglan_mode *mode)
{
	return is_stbc(mode) ? mode->space_time_streams ?: 2 * mode->streams : mode->streams;
}

#endif

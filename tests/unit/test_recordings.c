// SPDX-License-Identifier: GPL-2.0
/* The 802.11a receiver on other people's recordings: as they are, and as worse radios would give
 * them. */
#include <endian.h>

#include "io/iqfile.h"
#include "support/support.h"

#define LISTED_PACKETS	263
#define START_TOLERANCE 12
#define MAX_FOUND	256

enum {
	FILE_NAME,
	START,
	FORMAT,
	RATE,
	LENGTH = 6,
	STATUS = 8,
	FCS,
	COLUMNS
};

struct found {
	long start;
	size_t length;
	unsigned int bitrate;
	uint32_t fcs;
};

/* Gives what a radio makes of sample @n, where the recording's peak is 1. */
typedef cf32 impairment(cf32 sample, size_t n);

static struct wiglan_samples load(const char *folder, const char *name, impairment *impair)
{
	struct wiglan_samples raw = { .channels = 1, .format = iq_format_of(name, NULL) }, result;
	float peak = 0;
	cf32 *samples;

	raw.data = read_data(folder, name, &raw.count);
	raw.count /= wiglan_sample_bytes(raw.format, 1);
	if (!impair)
		return raw;

	result = make_samples(raw.count, 1, WIGLAN_CF32);
	samples = result.data;
	samples_read(samples, 0, &raw, 0, raw.count);
	for (size_t n = 0; n < raw.count; n++)
		peak = fmaxf(peak, cabsf(samples[n]));
	for (size_t n = 0; n < raw.count; n++)
		samples[n] = impair(samples[n] / peak, n);
	return result;
}

static size_t decode(struct wiglan_samples samples, struct found *found)
{
	struct wiglan_rx *rx =
		wiglan_rx_create(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11A }, NULL);
	size_t position = 0, count = 0;
	struct wiglan_burst burst;

	while (count < MAX_FOUND && wiglan_rx_next(rx, &samples, false, &position, &burst) > 0) {
		const struct wiglan_packet *packet = burst.packets;

		found[count] = (struct found){ (long)burst.start_sample, packet->length,
					       wiglan_11a_bitrate(&burst.mode) };
		memcpy(&found[count].fcs, packet->data + packet->length - 4, 4);
		count += packet->fcs_ok;
	}
	wiglan_rx_destroy(rx);
	return count;
}

static bool is_found(char **row, const struct found *found, size_t count)
{
	for (const struct found *f = found; f < found + count; f++)
		if (labs(f->start - strtol(row[START], NULL, 10)) <= START_TOLERANCE &&
		    f->length == strtoul(row[LENGTH], NULL, 10) &&
		    f->bitrate == strtoul(row[RATE], NULL, 10) &&
		    be32toh(f->fcs) == strtoul(row[FCS], NULL, 16))
			return true;
	print_message("# missed the packet at %s in %s\n", row[START], row[FILE_NAME]);
	return false;
}

static size_t recover_folder(const char *folder, impairment *impair)
{
	size_t size, count = 0, recovered = 0;
	char *table = read_data(folder, "expected.tsv", &size);
	struct found found[MAX_FOUND];
	const char *current = "";

	for (char *line = strsep(&table, "\n"); line && *line; line = strsep(&table, "\n")) {
		char *row[COLUMNS];

		for (size_t i = 0; i < COLUMNS; i++)
			row[i] = strsep(&line, "\t");
		if (strcmp(row[FORMAT], "legacy") != 0 || strcmp(row[STATUS], "ok") != 0)
			continue;
		if (strcmp(row[FILE_NAME], current) != 0)
			count = decode(load(folder, row[FILE_NAME], impair), found);
		current = row[FILE_NAME];
		recovered += is_found(row, found, count);
	}
	return recovered;
}

static void recover_all(void **state)
{
	static const char *const folders[] = { "annex-l-2012", "iq-futuresdr-simulated",
					       "iq-mimo-peer-generated", "iq-openofdm-real",
					       "iq-openwifi-simulated" };
	size_t recovered = 0;

	for (size_t i = 0; i < ARRAY_SIZE(folders); i++)
		recovered += recover_folder(folders[i], (impairment *)*state);
	assert_int_equal(recovered, LISTED_PACKETS);
}

static cf32 dc_offset(cf32 sample, size_t n)
{
	return sample + CMPLXF(2, -1);
}

static cf32 dc_and_carrier_offset(cf32 sample, size_t n)
{
	return sample * phasor(-TAU * (double)n * 200e3 / 20e6) + CMPLXF(0.5f, 0.5f);
}

static cf32 faint(cf32 sample, size_t n)
{
	return sample * 1e-9f;
}

static cf32 loud(cf32 sample, size_t n)
{
	return sample * 2e9f;
}

static cf32 six_bit_converter(cf32 sample, size_t n)
{
	return CMPLXF(floorf(crealf(sample) * 32), floorf(cimagf(sample) * 32));
}

static cf32 compression(cf32 sample, size_t n)
{
	return sample / powf(1 + powf(cabsf(sample) / 0.75f, 4), 0.25f);
}

static cf32 iq_imbalance(cf32 sample, size_t n)
{
	return sample + conjf(sample) * CMPLXF(0.03f, 0.02f);
}

static cf32 spur(cf32 sample, size_t n)
{
	return sample + 0.004f * phasor((double)n * 0.83);
}

static void damaged_files_give_no_packet(void **state)
{
	static const char *const names[] = { "iq_11n_mcs7_gi0_100B_wrong_sig.cs16",
					     "iq_11n_mcs7_gi0_100B_wrong_ht_sig.cs16",
					     "iq_11n_mcs7_gi0_100B_ht_unsupport.cs16" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		struct wiglan_samples samples = load("iq-openwifi-simulated", names[i], NULL);

		assert_int_equal(receive_all(WIGLAN_WAVEFORM_11A, &samples).packets_ok, 0);
	}
}

#define WITH(impair)                                                                \
	{                                                                           \
		"all_packets_with_" #impair, recover_all, .initial_state = (impair) \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(recover_all),
		WITH(dc_offset),
		WITH(dc_and_carrier_offset),
		WITH(faint),
		WITH(loud),
		WITH(six_bit_converter),
		WITH(compression),
		WITH(iq_imbalance),
		WITH(spur),
		cmocka_unit_test(damaged_files_give_no_packet),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

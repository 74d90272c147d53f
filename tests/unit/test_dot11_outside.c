// SPDX-License-Identifier: GPL-2.0
/*
 * 802.11n, ac and ax against other people's waveforms. Each must be received as its table says. Our
 * transmitter is then given the same packets, scrambler and headers, and must match it field by
 * field.
 */
#include <endian.h>

#include "dsp/fft.h"
#include "io/iq/file.h"
#include "phy/describe.h"
#include "phy/dot11/data_field.h"
#include "phy/dot11/tx/request.h"
#include "phy/dot11/tx/sender.h"
#include "support/dot11.h"

#define MARGIN_US 8

/* A row of expected.tsv. */
struct row {
	const char *folder, *file, *format, *rate, *status;
	unsigned int mcs, streams, width_mhz, guard_ns;
	size_t length;
	uint32_t fcs;
	bool ldpc;
};

static const char *cell(const char *heading, const char *line, const char *name)
{
	const char *column = strstr(heading, name);
	char *copy = allocate(strlen(line) + 1, 1);

	for (; heading < column; heading++)
		if (*heading == '\t')
			line = strchr(line, '\t') + 1;
	return memcpy(copy, line, strcspn(line, "\t\n"));
}

static unsigned int number_after(const char *text, const char *label)
{
	return strstr(text, label) ? strtoul(strstr(text, label) + strlen(label), NULL, 10) : 0;
}

/* Changes the rate exactly, by one long FFT, and adds silence at both ends. */
static struct wiglan_samples load(const struct row *row)
{
	size_t bytes, micros;
	const char *files = read_data(row->folder, "files.tsv", &bytes);
	const char *about = strstr(files, row->file);
	size_t from = number_after(about, "rate=") ?: SUBCHANNEL_MHZ, to = row->width_mhz;
	struct wiglan_samples raw = { read_data(row->folder, row->file, &bytes), 0,
				      number_after(about, "channels=") ?: 1,
				      iq_format_of(row->file, NULL) };
	struct fft forward, inverse;
	struct wiglan_samples result;
	struct pool pool = { 0 };

	raw.count = bytes / wiglan_sample_bytes(raw.format, raw.channels);
	micros = roundup(raw.count / from + 2L * MARGIN_US, 64);
	fft_init(&forward, &pool, micros * from, raw.channels, FFT_FORWARD);
	fft_init(&inverse, &pool, micros * to, raw.channels, FFT_INVERSE);
	samples_read(forward.in, micros * from, &raw, -(int64_t)(MARGIN_US * from), micros * from);
	fft_run(&forward);
	for (size_t i = 0; i < micros * to * raw.channels; i++) {
		size_t chain = i / (micros * to), bin = i % (micros * to);

		bin += bin < micros * to / 2 ? 0 : micros * (from - to);
		inverse.in[i] = forward.out[chain * micros * from + bin] / (float)(micros * from);
	}
	fft_run(&inverse);
	result = make_samples(micros * to, raw.channels, WIGLAN_CF32);
	samples_write(&result, 0, inverse.out, result.count, result.count);
	pool_release(&pool);
	return result;
}

static void assert_as_listed(const struct row *row, const struct wiglan_burst *burst)
{
	const struct wiglan_mode *m = &burst->mode;
	bool found = false;

	assert_int_equal(burst->waveform, !strcmp(row->format, "VHT") ? WIGLAN_WAVEFORM_11AC :
					  strstr(row->format, "HE")   ? WIGLAN_WAVEFORM_11AX :
									WIGLAN_WAVEFORM_11N);
	assert_int_equal(m->ppdu == WIGLAN_PPDU_GREENFIELD, !strcmp(row->format, "HT-GF"));
	assert_int_equal(describe_mcs(burst), row->mcs);
	assert_int_equal(m->streams, row->streams);
	assert_int_equal(m->width_mhz, row->width_mhz);
	assert_int_equal(m->guard_ns ?: 800u >> m->short_guard, row->guard_ns);
	assert_int_equal(m->code >= WIGLAN_LDPC_1_2, row->ldpc);
	for (const struct wiglan_packet *p = burst->packets; p < burst->packets + burst->count; p++)
		found |= p->length == row->length &&
			 (!strcmp(row->status, "no-fcs") ||
			  (p->fcs_ok && !memcmp(p->data + p->length - 4, &row->fcs, 4)));
	if (!found)
		fail_msg("%s: no packet of %zu bytes, among %zu", row->file, row->length,
			 burst->count);
}

/* Two waveforms, and the gain and the delay from one to the other that the first symbols show. */
struct comparison {
	const struct row *row;
	struct wiglan_samples ours, theirs;
	int64_t start;
	cf32 gain;
	double delay;
	float worst_db;
};

/* Gives ours and theirs, each with a row for every chain, from a window at 20 MS/s. */
static const cf32 *spectra(const struct comparison *c, struct pool *pool, size_t first, size_t bins)
{
	size_t each = c->ours.channels * bins;
	struct fft fft;

	first *= c->row->width_mhz / SUBCHANNEL_MHZ;
	fft_init(&fft, pool, bins, 2L * c->ours.channels, FFT_FORWARD);
	samples_read(fft.in, bins, &c->ours, (int64_t)first, bins);
	samples_read(fft.in + each, bins, &c->theirs, c->start + (int64_t)first, bins);
	fft_run(&fft);
	for (size_t i = 0; i < each; i++)
		fft.out[i] *= c->gain * phasor(-TAU * c->delay * fft_frequency(i % bins, bins) /
					       (double)bins);
	return fft.out;
}

/* On the first chain's long training. The delay is found roughly, and then from far apart. */
static void align(struct comparison *c, size_t bins)
{
	struct pool pool = { 0 };
	size_t lags[] = { 1, bins / 2 - 5, 0 };

	for (size_t step = 0; step < ARRAY_SIZE(lags); step++) {
		const cf32 *ours = spectra(c, &pool, 184, bins),
			   *theirs = ours + c->ours.channels * bins;
		cf32 turn = 0, match = 0;
		float energy = 0;

		for (size_t i = 0; i < bins; i++) {
			size_t k = i ^ bins / 2, later = fft_bin((long)(k + lags[step]), bins);

			match += theirs[k] * conjf(ours[k]);
			energy += norm(ours[k]);
			if (i + lags[step] < bins)
				turn += theirs[later] * conjf(ours[later]) * conjf(theirs[k]) *
					ours[k];
		}
		if (lags[step])
			c->delay -= cargf(turn) * (double)bins / (TAU * (double)lags[step]);
		else
			c->gain = match / energy;
	}
	c->start += lrint(c->delay);
	c->delay -= rint(c->delay);
	pool_release(&pool);
}

/* A symbol starts at @first and lasts @guard and @length. The window takes half of the guard. */
static void compare_symbol(struct comparison *c, size_t first, size_t guard, size_t length)
{
	size_t bins = length * c->row->width_mhz / SUBCHANNEL_MHZ, each = c->ours.channels * bins;
	struct pool pool = { 0 };
	const cf32 *ours = spectra(c, &pool, first + guard / 2, bins);
	float error = 0, energy = 0, db;

	for (size_t i = 0; i < each; i++) {
		error += norm(ours[each + i] - ours[i]);
		energy += norm(ours[i]);
	}
	db = (float)power_to_db(error / energy);
	c->worst_db = fmaxf(c->worst_db, db);
	if (!(db < -30))
		print_message("# %s: the symbol at %g us differs by %.1f dB\n", c->row->file,
			      (double)first / SUBCHANNEL_MHZ, db);
	pool_release(&pool);
}

/* Returns the worst mismatch of a symbol, up to the first @symbols of the data. */
static float compare_fields(struct comparison *c, const struct ppdu *p, size_t symbols)
{
	size_t guard = ppdu_guard(p), training = (size_t)DOT11A_BINS * p->mode.ltf_size;
	size_t at = 0,
	       slots_end = ppdu_data_start(p) - is_he(p) * p->trainings * (guard + training);

	align(c, (size_t)DOT11A_BINS * ppdu_subchannels(p));
	for (; at < slots_end; at += DOT11A_PREFIX + DOT11A_BINS)
		compare_symbol(c, at, DOT11A_PREFIX, DOT11A_BINS);
	for (; at < ppdu_data_start(p); at += guard + training)
		compare_symbol(c, at, guard, training);
	for (; symbols--; at += ppdu_symbol_time(p))
		compare_symbol(c, at, guard, ppdu_symbol_time(p) - guard);
	return c->worst_db;
}

static float match_transmitter(const struct row *row, const struct wiglan_samples *theirs,
			       const struct wiglan_burst *burst, const struct ppdu *heard)
{
	struct wiglan_phy_config config = { burst->waveform, theirs->channels,
					    .width_mhz = row->width_mhz };
	struct comparison c = { row, .theirs = *theirs, (int64_t)burst->start_sample, 1,
				0,   -INFINITY };
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);
	struct wiglan_packet packets[2];
	struct tx_request request = { burst->mode, packets, burst->count };
	bool undelimited = !strcmp(row->status, "ok-undelimited");
	size_t symbols = heard->symbols;
	struct ppdu p;

	assert_in_range(burst->count, 1, ARRAY_SIZE(packets));
	for (size_t i = 0; i < burst->count; i++)
		packets[i] = (struct wiglan_packet){ burst->packets[i].data,
						     burst->packets[i].length - 4 };
	assert_int_equal(dot11_plan(&tx->config, &request, &p, NULL), 0);
	if (undelimited) {
		p.psdu_bytes = row->length;
		data_field_fit(&p);
		ppdu_set_legacy_length(&p);
	}
	assert_int_equal(p.symbols, heard->symbols);

	/* These are the sender's to choose. */
	p.group_id = heard->group_id;
	p.partial_aid = heard->partial_aid;
	p.beamformed = heard->beamformed;
	p.no_txop_sleep = heard->no_txop_sleep;
	p.txop = heard->txop;
	p.same_beam = heard->same_beam;
	p.uplink = heard->uplink;
	c.ours = make_samples(ppdu_extended_samples(&p), theirs->channels, WIGLAN_CF32);
	dot11_send_ppdu(tx, &p, &request, &c.ours);
	wiglan_tx_destroy(tx);

	/* Some have no FCS of their own, and 802.11ax may fill up its last symbol with anything. */
	symbols -= !strcmp(row->status, "no-fcs") ? 2 : p.last_quarters < WHOLE_SYMBOL;
	return compare_fields(&c, &p, undelimited ? 0 : symbols);
}

static void check_folder(const char *folder, size_t rows, float worst_db)
{
	size_t size, count = 0;
	const char *table = read_data(folder, "expected.tsv", &size);
	float worst = -INFINITY;

	for (const char *line = strchr(table, '\n') + 1; *line; line = strchr(line, '\n') + 1) {
		const char *rate = cell(table, line, "rate"), *guard = cell(table, line, "gi\t");
		struct row row = {
			folder,
			cell(table, line, "file"),
			cell(table, line, "format"),
			rate,
			cell(table, line, "status"),
			number_after(rate, "MCS"),
			number_after(rate, "NSS"),
			strstr(rate, "MHz") ? strtoul(strstr(rate, "MHz") - 2, NULL, 10) : 20,
			strtoul(guard, NULL, 10) ?: 800,
			strtoul(cell(table, line, "mpdu_len"), NULL, 10),
			htobe32(strtoul(cell(table, line, "fcs"), NULL, 16)),
			strstr(rate, "ldpc"),
		};
		struct wiglan_samples samples;
		struct wiglan_burst burst;
		struct wiglan_rx *rx;

		if (!row.streams)
			continue;
		samples = load(&row);
		rx = dot11_receiver(samples.channels, row.width_mhz);
		burst = first_burst(rx, &samples);
		assert_as_listed(&row, &burst);
		worst = fmaxf(worst,
			      match_transmitter(&row, &samples, &burst, rx->details.headers));
		count++;
	}
	print_message("# %zu packets; the worst symbol differs by %.1f dB\n", count, worst);
	assert_int_equal(count, rows);
	assert_between(worst, -INFINITY, worst_db);
}

static void the_task_groups_generators(void **state)
{
	check_folder("iq-ieee-generators", 34, -40);
}

static void a_peers_streams_at_20_mhz(void **state)
{
	check_folder("iq-mimo-peer-generated", 12, -40);
}

static void a_peers_streams_at_every_width(void **state)
{
	check_folder("iq-wide-peer-generated", 70, -40);
}

static void an_instruments_waveforms(void **state)
{
	check_folder("iq-instruments", 8, -30);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_task_groups_generators),
		cmocka_unit_test(a_peers_streams_at_20_mhz),
		cmocka_unit_test(a_peers_streams_at_every_width),
		cmocka_unit_test(an_instruments_waveforms),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/* SPDX-License-Identifier: GPL-2.0 */
/* Benchmarks. Times vary from run to run, so each is a ratio to a peer timed in the same run. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <wiglan/phy.h>

#include "phy/band/band.h"

#include "dsp/cpu.h"
#include "fec/ldpc_decoder.h"

#define PACKET_BYTES 1500
#define BUFFER_BYTES (96UL << 20) /* of samples: more than any cache gives one core */

struct contender {
	const char *name;
	/* Does the work once. Returns false if the result was wrong. */
	bool (*run)(void *context);
	void *context;
	double units; /* of work in one run */
	bool peer;    /* someone else's, and so the same at every level */

	double seconds[CPU_LEVELS]; /* of CPU time, for the best run */
};

/* Runs each at each level in turn, over and over. Exits if a result is wrong. */
void race(struct contender *contenders, size_t count, unsigned int rounds);

/* The lowest level that is being timed. */
extern enum cpu_level first_level;

static inline double rate_of(const struct contender *c, enum cpu_level level)
{
	return c->units / c->seconds[c->peer ? cpu_level() : level];
}

/* Markdown tables, with a column for each level. */
void print_heading(const char *title, const char *unit);
/* Millions of units a second, and the ratio to @peer. */
void print_rates(const struct contender *c, const struct contender *peer);
/* Each run's time, times @scale. */
void print_times(const struct contender *c, const char *name, double scale, int decimals);

double cpu_seconds(void);
double cycles_per_second(void);

/* Zeroed memory that lasts until the end of the section. */
void *bench_alloc(size_t count, size_t size);
_Noreturn void bench_fail(const char *name, const char *why);

/* Samples, and what a receiver must find in them. */
struct recording {
	struct wiglan_phy_config phy;
	struct wiglan_samples samples;
	size_t *ends, windows;	     /* as a link takes them: apart, and for one burst each */
	struct wiglan_table *tables; /* that each window needs */
	size_t bursts, packets, payload_bytes;
	struct wiglan_rx *rx;
	struct band_rx *band; /* in place of that */
};

/* Makes room for BUFFER_BYTES. Appending returns false if they do not fit. */
void recording_init(struct recording *r, struct wiglan_phy_config phy);
bool recording_append(struct recording *r, const struct wiglan_samples *samples);

/* Receives it once, to count what it holds. */
void recording_survey(struct recording *r);
bool recording_receive(void *recording);

/* Receives one window with @r->rx, and adds to the counts. */
void recording_receive_window(struct recording *r, size_t window);

/* Bursts of @packets, in 4 x 256-QAM with LDPC 5/6 on the channel "flat". */
void record_fastest_mode(struct recording *r, double snr_db, size_t packets);
void record_one_antenna(struct recording *r);
void record_dot11a(struct recording *r);
/* Bursts of @packets at MCS 7 with LDPC. */
void record_80_mhz(struct recording *r, enum wiglan_waveform waveform, size_t packets);
void record_dot11b(struct recording *r);
/* The samples of another, as wiglan-iq and a monitor take them. */
void record_band(struct recording *r, const struct recording *from);
void record_noise(struct recording *r, enum wiglan_waveform waveform, unsigned int antennas);

/* All that a node hears of a saturated, adaptive 4x4 link on "office". */
struct link_figures {
	double snr_db, headroom_db; /* which are given */
	double goodput_mbps;
	double receiving_s, sending_s; /* of each station's CPU time, for a second of air time */
};
void record_link(struct recording *r, struct link_figures *figures);

/* liquid-dsp's modem. Its units are bits of payload. */
struct contender liquid_receiver(size_t *samples);
struct contender liquid_transmitter(void);

void print_stages(struct recording *recordings, const char *const *names, size_t count);

void bench_kernels(void);
void bench_codes(void);
void bench_loss(void);
void bench_receivers(void);
void bench_wide(void);
void bench_transmitters(void);
void bench_peaks(void);
void bench_threads(void);
void bench_programs(void);
void bench_scheduler(void);

#endif

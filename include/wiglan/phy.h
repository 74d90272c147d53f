/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Packets to samples and back, for every waveform.
 *
 * A later release may add members at the ends of the configuration, the mode and the burst, so the
 * calls pass the sizes that your program was built with. Start the first two from zeros, as any
 * initialiser does: zero in a new member always means what happened before it was there.
 */
#ifndef WIGLAN_PHY_H
#define WIGLAN_PHY_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>
#include <wiglan/stages.h>
#include <wiglan/version.h>

#define WIGLAN_FCS_BYTES 4

/*
 * Limits of the wiglan waveform. An 802.11a burst is one packet of up to 4091 bytes, and an 802.11n
 * burst has up to 65535 in all. One of 802.11ac or ax has packets of up to 16379, for 5.484 ms.
 */
#define WIGLAN_MAX_PACKET_BYTES	 65531 /* before the FCS is added */
#define WIGLAN_MAX_BURST_PACKETS 4095
#define WIGLAN_MAX_BURST_BYTES	 (4 << 20)
#define WIGLAN_MAX_BURST_SAMPLES (2 << 20)

#define WIGLAN_LENGTHENINGS 4
#define WIGLAN_PREFIXES	    16

enum wiglan_waveform {
	WIGLAN_WAVEFORM_11A,
	WIGLAN_WAVEFORM_WIGLAN,
	WIGLAN_WAVEFORM_JSPS, /* one antenna, 256 bins and no preamble */
	WIGLAN_WAVEFORM_11N,  /* a receiver for 802.11a, n, ac or ax takes all four */
	WIGLAN_WAVEFORM_11AC,
	WIGLAN_WAVEFORM_11AX,
	WIGLAN_WAVEFORM_11B,
};

/* The kinds of burst that 802.11n, ac and ax have. */
enum wiglan_ppdu {
	WIGLAN_PPDU_SINGLE_USER,    /* in 802.11n, the mixed format */
	WIGLAN_PPDU_GREENFIELD,	    /* 802.11n without 802.11a's header */
	WIGLAN_PPDU_EXTENDED_RANGE, /* 802.11ax */
	WIGLAN_PPDU_MULTI_USER,	    /* never sent, and only 802.11ax's OFDMA is decoded */
	WIGLAN_PPDU_TRIGGER_BASED,  /* 802.11ax; only named */
	WIGLAN_PPDU_11BE,	    /* which starts as 802.11ax does; only named */
};

/* Why a burst whose header was read has no packets. */
enum wiglan_skip {
	WIGLAN_SKIP_NONE,
	WIGLAN_SKIP_WIDTH,   /* it is wider than the receiver */
	WIGLAN_SKIP_STREAMS, /* it has more streams than the receiver has antennas */
	WIGLAN_SKIP_FORMAT,  /* its kind or its mode is not one that is decoded */
	WIGLAN_SKIP_NO_DATA, /* it only sounds the channel */
};

enum wiglan_detection {
	WIGLAN_DETECT_MMSE, /* with one stream, all three are maximal-ratio combining */
	WIGLAN_DETECT_ZF,
	WIGLAN_DETECT_VBLAST,
};

enum wiglan_mimo {
	WIGLAN_MIMO_MULTIPLEX, /* streams spread over the antennas in a fixed way */
	WIGLAN_MIMO_STBC,      /* one stream in a space-time block code */
	WIGLAN_MIMO_EIGEN,     /* streams in the directions that a table gives */
};

/* Ways to lower the peaks of a wiglan burst. */
enum wiglan_papr {
	WIGLAN_PAPR_NONE,
	WIGLAN_PAPR_CLIP,    /* and filter; no point moves more than half way to a wrong decision */
	WIGLAN_PAPR_PRECODE, /* moves points by the constellation's width, found by a fast search */
	WIGLAN_PAPR_GREEDY,  /* the same, by Huang's full search */
	WIGLAN_PAPR_RANDOM_GREEDY, /* that search on a fifth of the points */
	WIGLAN_PAPR_SYNTHESIS,	   /* half of the bits, rounded up, in the magnitudes alone */
};

/*
 * Both ends must agree on the waveform, the bins, the prefix and the pilots. Zero selects a field's
 * default.
 */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is part of the ABI */
struct wiglan_phy_config {
	enum wiglan_waveform waveform;
	unsigned int antennas; /* at this end: 1 to 4. 802.11a transmits on one */
	double rate_hz;	   /* scales the reported carrier offset; 20, 150 or 1 MS/s by default */
	unsigned int bins; /* wiglan: 64, 128 (default), 256 or 512 */
	unsigned int prefix_samples; /* wiglan: 8 to @bins; 64 by default */
	enum wiglan_detection detection;
	/* That a receiver may share a long burst among; the results are the same. */
	unsigned int threads;
	bool assume_white; /* takes no account of how noise differs by bin and by direction */

	bool uniform_pilots; /* jsps: equal and evenly spaced, and not optimised */
	/*
	 * jsps: each symbol takes the sequence that a limiter this far above the mean power would
	 * distort least. With 0 it takes the one that gives the lowest peak.
	 */
	float limiter_db;

	/*
	 * 802.11a, n, ac and ax: 20 (default), 40, 80 or 160. The samples are centred on a channel
	 * of that width, at as many MS/s. The receiver finds the bursts that fill it.
	 */
	unsigned int width_mhz;

	/*
	 * wiglan, jsps: the samples over which a symbol fades into the next, by a raised cosine.
	 * It is at most half the prefix, and 1 by default. Only the sender needs it.
	 */
	unsigned int window_samples;
	bool first_sequence; /* jsps: every symbol takes that one, and so peaks are not lowered */
};

/*
 * The bits and power of each bin, which a receiver has chosen and told the sender by some means of
 * their own. A burst's header gives only the id. Arrays are indexed by stream * bins + bin.
 */
struct wiglan_table {
	uint16_t id; /* not 0 */
	unsigned int antennas, streams, bins;
	size_t symbol_bits;	 /* the sum of @bits */
	const uint8_t *bits;	 /* 0 on bins that carry no data */
	const float *amplitudes; /* 1 is what a stream has without a table */
	/* WIGLAN_MIMO_EIGEN: columns of power antennas / streams */
	struct wiglan_matrix directions;
};

/* What may change with every burst. The receiver learns it from the burst's header. */
struct wiglan_mode {
	unsigned int streams;
	unsigned int bits; /* on each bin of each stream: 1 is BPSK, 10 is 1024-QAM */
	enum wiglan_code code;
	unsigned int scrambler; /* initial state, 1 to 127; 0 takes the next in turn */

	enum wiglan_mimo mimo;

	/* For the wiglan waveform. */
	enum wiglan_papr papr;
	const struct wiglan_table *table; /* if there is one, @bits does not count */
	unsigned int retrain_symbols; /* between trainings: 0, or a power of two from 32 to 2048 */
	unsigned int sounding;	      /* the fewest rounds of MIMO training to send, up to 7 */
	/* 0 to 3 quarters of the bins, added to the prefix after the header */
	unsigned int lengthening;

	/* For 802.11n and ac. */
	bool short_guard;
	bool aggregated; /* an A-MPDU even of one packet; one of several always is */

	/* For the edge of range. */
	bool robust;		/* more training, and a header four times as long */
	unsigned int doublings; /* 0 to 3: each block of the payload is sent 1, 2, 4 or 8 times */

	/*
	 * For a wiglan payload with a numerology of its own, which the header announces. @bins is
	 * 64, 128, 256 or 512, or 0 for none. A table stays on the configuration's bins. There is
	 * then no lengthening, and @retrain_symbols is from 8 to 512.
	 */
	unsigned int bins;
	/* 4 to 24 by 4, to 64 by 8, 80, 96, 128 or 192; or 0 for the configuration's. */
	unsigned int prefix_samples;

	/*
	 * For 802.11. A sender may leave the width 0, for the configuration's. 802.11a is then sent
	 * on each 20 MHz of it.
	 */
	unsigned int width_mhz __attribute__((aligned(8))); /* beyond the first release's padding */
	enum wiglan_ppdu ppdu;
	unsigned int guard_ns; /* 802.11ax: 800 (default), 1600 or 3200 */
	unsigned int
		ltf_size; /* 802.11ax: 1, 2 or 4 times 3.2 us; 0 for one that suits the guard */
	unsigned int bss_color; /* 802.11ax: 0 to 63 */
	unsigned int
		unit_tones;  /* 802.11ax: 0 is the whole width; the extended range may take 106 */
	bool dcm;	     /* 802.11ax: each bit is sent on two bins */
	bool duplicate;	     /* 802.11n's MCS 32: the same on both halves of 40 MHz */
	bool short_preamble; /* 802.11b, whose @bits are those of a symbol: 1, 2, 4 or 8 */
	unsigned int
		space_time_streams; /* with STBC: 3 for 802.11n's uneven code; 0 is two a stream */
};

struct wiglan_packet {
	const uint8_t *data;
	size_t length; /* a received packet includes its FCS; one to be sent does not */
	bool fcs_ok;   /* set by the receiver */
};

/* A received burst. What it points to is valid until the receiver is used again. */
struct wiglan_burst {
	size_t start_sample; /* within the samples given */
	size_t samples;
	enum wiglan_waveform waveform;
	union {
		struct wiglan_mode mode;
		uint64_t room_for_mode[16]; /* so that it can grow without moving what follows */
	};
	float snr_db; /* over the whole sampled band, at one antenna */
	float cfo_hz;
	float level_dbfs; /* of the preamble, at the loudest antenna */
	const struct wiglan_packet *packets;
	size_t count;
	size_t unframed; /* further packets, too damaged to tell where they lie */
	bool cut_off;	 /* the samples ended first; the packets before that are kept */

	/* From its last MIMO training, on any one scale; NULL if it had none. */
	const struct wiglan_matrix *channel; /* from each of the sender's antennas */
	const struct wiglan_matrix *noise;
	size_t sounding_sample;
	unsigned int training_rounds; /* that the channel is the mean of */

	/*
	 * The share of the power that echoes would turn into interference, with each lengthening.
	 */
	float spill[WIGLAN_LENGTHENINGS];
	/* The same times the size of the FFT, for 0 and each other prefix that a mode may have. */
	float echoes[WIGLAN_PREFIXES];

	/* What a payload with its own numerology has shown, beyond @noise. */
	float distortion; /* the share of each stream's power that comes with it as noise */
	float spurious;	  /* white noise, as a share of the power that @channel brings */
	float noise_rise; /* all of its noise over the preamble's; 0 if these three are untold */
	/* The share of the channel's power that changes, over samples squared; NAN if untold. */
	float drift;
	float relief;	   /* by what factor the noise counts less for being on few bins or from few
			      sides */
	float phase_noise; /* how the variance of the phase grows in a sample, in radians squared */

	size_t psdu_bytes; /* of 802.11: all packets with their framing; 0 if it is not known */
	/* If set, there are no packets. @samples and @mode are what the headers have told. */
	enum wiglan_skip skipped;
};

/* How far each candidate came. Every count includes false alarms that the next stage caught. */
struct wiglan_rx_stats {
	uint64_t detections;
	uint64_t sync_failed;
	uint64_t headers_bad;
	/* Bursts that were skipped, of a later version, or with a table that is not at hand. */
	uint64_t unsupported;
	uint64_t cut_off;
	uint64_t bursts;
	uint64_t packets_ok;
	uint64_t packets_bad;
};

struct wiglan_tx;
struct wiglan_rx;

/* Returns NULL if the receiver has no table with that id. */
typedef const struct wiglan_table *wiglan_table_finder(void *context, uint16_t id);

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/*
 * These are what the library exports for the calls below of the same names. A program in another
 * language calls them itself, with the size of its own idea of each structure.
 */
int wiglan_11a_mode_sized(unsigned int bitrate_mbps, struct wiglan_mode *mode, size_t mode_size,
			  struct wiglan_error *err);
unsigned int wiglan_11a_bitrate_sized(const struct wiglan_mode *mode, size_t mode_size);
int wiglan_11n_mode_sized(unsigned int mcs, bool ldpc, struct wiglan_mode *mode, size_t mode_size,
			  struct wiglan_error *err);
int wiglan_11n_mcs_sized(const struct wiglan_mode *mode, size_t mode_size);
int wiglan_mcs_mode_sized(unsigned int mcs, unsigned int streams, bool ldpc,
			  struct wiglan_mode *mode, size_t mode_size, struct wiglan_error *err);
int wiglan_mcs_sized(const struct wiglan_mode *mode, size_t mode_size);
struct wiglan_tx *wiglan_tx_create_sized(const struct wiglan_phy_config *config, size_t config_size,
					 struct wiglan_error *err);
ssize_t wiglan_tx_samples_sized(const struct wiglan_tx *tx, const struct wiglan_mode *mode,
				size_t mode_size, const struct wiglan_packet *packets, size_t count,
				struct wiglan_error *err);
ssize_t wiglan_tx_burst_sized(struct wiglan_tx *tx, const struct wiglan_mode *mode,
			      size_t mode_size, const struct wiglan_packet *packets, size_t count,
			      const struct wiglan_samples *out, struct wiglan_error *err);
struct wiglan_rx *wiglan_rx_create_sized(const struct wiglan_phy_config *config, size_t config_size,
					 struct wiglan_error *err);
int wiglan_rx_next_sized(struct wiglan_rx *rx, const struct wiglan_samples *in, bool more,
			 size_t *position, struct wiglan_burst *burst, size_t burst_size);

/* The number of the waveform that wiglan-iq calls @name, such as one of your own, or -EINVAL. */
int wiglan_find_waveform(const char *name, struct wiglan_error *err);

/* Fills in the mode of an 802.11a rate in Mb/s, or returns -EINVAL. */
static inline int wiglan_11a_mode(unsigned int bitrate_mbps, struct wiglan_mode *mode,
				  struct wiglan_error *err)
{
	return wiglan_11a_mode_sized(bitrate_mbps, mode, sizeof(*mode), err);
}

/* The rate in Mb/s of an 802.11a mode, or 0 if it is none. */
static inline unsigned int wiglan_11a_bitrate(const struct wiglan_mode *mode)
{
	return wiglan_11a_bitrate_sized(mode, sizeof(*mode));
}

/*
 * Fills in the mode of an MCS of 802.11n from 0 to 32, or returns -EINVAL. With one or two streams,
 * @mode->mimo may then be set to WIGLAN_MIMO_STBC. The transmitter needs an antenna for each
 * stream, or two for that.
 */
static inline int wiglan_11n_mode(unsigned int mcs, bool ldpc, struct wiglan_mode *mode,
				  struct wiglan_error *err)
{
	return wiglan_11n_mode_sized(mcs, ldpc, mode, sizeof(*mode), err);
}

/* The MCS of an 802.11n mode, or -1 if it is none. */
static inline int wiglan_11n_mcs(const struct wiglan_mode *mode)
{
	return wiglan_11n_mcs_sized(mode, sizeof(*mode));
}

/* The same two for 802.11ac and ax, whose MCS is from 0 to 11 with any number of streams. */
static inline int wiglan_mcs_mode(unsigned int mcs, unsigned int streams, bool ldpc,
				  struct wiglan_mode *mode, struct wiglan_error *err)
{
	return wiglan_mcs_mode_sized(mcs, streams, ldpc, mode, sizeof(*mode), err);
}

static inline int wiglan_mcs(const struct wiglan_mode *mode)
{
	return wiglan_mcs_sized(mode, sizeof(*mode));
}

static inline struct wiglan_tx *wiglan_tx_create(const struct wiglan_phy_config *config,
						 struct wiglan_error *err)
{
	return wiglan_tx_create_sized(config, sizeof(*config), err);
}

void wiglan_tx_destroy(struct wiglan_tx *tx);

/* Returns the length in samples of the burst that would carry these packets. */
static inline ssize_t wiglan_tx_samples(const struct wiglan_tx *tx, const struct wiglan_mode *mode,
					const struct wiglan_packet *packets, size_t count,
					struct wiglan_error *err)
{
	return wiglan_tx_samples_sized(tx, mode, sizeof(*mode), packets, count, err);
}

/*
 * Writes one burst at the start of @out, which has a channel for each antenna, and returns its
 * length in samples. Each packet gets a CRC-32 as its FCS.
 */
static inline ssize_t wiglan_tx_burst(struct wiglan_tx *tx, const struct wiglan_mode *mode,
				      const struct wiglan_packet *packets, size_t count,
				      const struct wiglan_samples *out, struct wiglan_error *err)
{
	return wiglan_tx_burst_sized(tx, mode, sizeof(*mode), packets, count, out, err);
}

static inline struct wiglan_rx *wiglan_rx_create(const struct wiglan_phy_config *config,
						 struct wiglan_error *err)
{
	return wiglan_rx_create_sized(config, sizeof(*config), err);
}

void wiglan_rx_destroy(struct wiglan_rx *rx);

/* The stages in use. Overwrite one between bursts to replace it, or keep a copy to wrap it. */
struct wiglan_stages *wiglan_rx_stages(struct wiglan_rx *rx);

/* Gives the receiver a way to find the table that a burst's header names. */
void wiglan_rx_set_tables(struct wiglan_rx *rx, wiglan_table_finder *find, void *context);

/* The counts so far. The caller may reset them. */
struct wiglan_rx_stats *wiglan_rx_stats(struct wiglan_rx *rx);

/*
 * Finds the next burst in @in at or after *@position, and moves *@position on. Returns 1 with
 * @burst filled in, 0 if there is none, or -EINVAL unless @in has a channel for each antenna.
 *
 * Set @more if the stream continues. After a 0, keep the samples from *@position on, append to
 * them and call again. Samples that are not finite, or beyond 1e12, count as zero.
 */
static inline int wiglan_rx_next(struct wiglan_rx *rx, const struct wiglan_samples *in, bool more,
				 size_t *position, struct wiglan_burst *burst)
{
	return wiglan_rx_next_sized(rx, in, more, position, burst, sizeof(*burst));
}

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif

/* SPDX-License-Identifier: GPL-2.0 */
/* A SoapySDR device, with a stream in each direction. Only a build with HAVE_SOAPYSDR has it. */
#ifndef RADIO_SDR_H
#define RADIO_SDR_H

#include <stdbool.h>
#include <sys/types.h>

#include "config/tuning.h"
#include "dsp/kernels.h"

#include <wiglan/samples.h>

#define SDR_BLOCK     16384 /* the most samples in one read or write */
#define SDR_NAME_SIZE 48
#define SDR_LIST_SIZE 160

/*
 * Few radios come near this, so that one that has not been measured sends less than it is told to.
 */
#define SDR_FULL_POWER "20"
#define SDR_FULL_POWER_HELP \
	"what the radio sends, over all its channels, at its strongest and -15 dBFS"

#define SDR_ABSENT "this build has no SoapySDR; install libsoapysdr-dev and make it again"

/* As SoapySDR numbers them. */
enum sdr_direction {
	SDR_TX,
	SDR_RX,
	SDR_DIRECTIONS
};

enum sdr_stamps {
	SDR_STAMPS_NONE,
	SDR_STAMPS_UNTRIED, /* the driver claims them */
	SDR_STAMPS_GOOD,
	SDR_STAMPS_FALSE, /* they do not follow the samples */
};

struct sdr_request {
	const char *arguments; /* "driver=NAME,..."; those that start with rx- or tx- are ours */
	bool receive, transmit;
	unsigned int channels; /* 0 is all that it has, up to WIGLAN_MAX_ANTENNAS */
	double full_power_dbm;
};

/* The receiver or the transmitter. All of its channels are set alike. */
struct sdr_path {
	size_t channels; /* in use; 0 if the direction is not */
	struct SoapySDRStream *stream;
	size_t mtu;	  /* the samples in one of the driver's buffers */
	double filter_hz; /* 0 if the driver does not say */

	char antenna[SDR_NAME_SIZE], antennas[SDR_LIST_SIZE];
	bool antenna_given;

	/* The gain element that we vary. With no name it is the driver's overall gain. */
	char element[SDR_NAME_SIZE], elements[SDR_LIST_SIZE];
	double least_db, most_db;
	bool attenuates; /* more of it gives less */
};

struct sdr {
	struct SoapySDRDevice *device;
	char driver[SDR_NAME_SIZE], hardware[SDR_NAME_SIZE];
	struct sdr_path paths[SDR_DIRECTIONS];
	struct card_limits limits;
	bool lockstep; /* it is an emulation whose clock waits for us to read */
	bool gapless;  /* its transmitter keeps time only while it never runs dry */
	double rate_hz;
	double excess_db; /* by which the gain's steps leave the power too high */
	bool active;

	enum sdr_stamps stamps;
	unsigned int reads, agreements; /* while the stamps are on trial */
	unsigned int silences;		/* reads that timed out before the first sample */
	int64_t base_ns;		/* the next sample is due @counted samples after this */
	int64_t counted;

	uint64_t overflows, gaps, late, underflows;
	/* Apart, so that two threads can read and write. */
	cf32 rows[WIGLAN_MAX_ANTENNAS][SDR_BLOCK], tx_rows[WIGLAN_MAX_ANTENNAS][SDR_BLOCK];
};

/*
 * Opens the device by name, and fills in its limits. After any outcome it must be closed. Here and
 * below, -EDOM means that the user has asked for the wrong thing.
 */
int sdr_open(struct sdr *s, const struct sdr_request *request, struct wiglan_error *err);
void sdr_close(struct sdr *s);

/* For sdr_open(): finds the antennas, gains and limits, and obeys our part of the arguments. */
int sdr_find_controls(struct sdr *s, const struct sdr_request *request, struct wiglan_error *err);

/* It needs the streams stopped, and fails unless the device meets the rate exactly. */
int sdr_set_rate(struct sdr *s, double rate_hz, struct wiglan_error *err);

/* This also chooses the antennas, unless the user has. */
int sdr_set_frequency(struct sdr *s, double freq_hz, struct wiglan_error *err);
int sdr_set_power(struct sdr *s, double power_dbm, struct wiglan_error *err);

/* @gain_db counts from the lowest that the device has. */
int sdr_set_gain(struct sdr *s, double gain_db, struct wiglan_error *err);

/* The streams exist only between these two. */
int sdr_start(struct sdr *s, struct wiglan_error *err);
void sdr_stop(struct sdr *s);

int64_t sdr_time_ns(const struct sdr *s);

/* Fails if the radio is known to lack the timestamps that timed bursts need. */
int sdr_check_stamps(const struct sdr *s, struct wiglan_error *err);

/*
 * Reads up to @count samples into @s->rows. Returns 0 if none come soon, and also after an
 * overflow, which it counts. Unless the stamps are good, @time_ns comes from counting samples.
 */
ssize_t sdr_read(struct sdr *s, size_t count, int64_t *time_ns, struct wiglan_error *err);

/* The samples to read at a time, for about @seconds. */
size_t sdr_read_size(const struct sdr *s, double seconds);

/*
 * Writes @samples times @scale, or zeros if they have no channels. They start at *@time_ns if that
 * is given, and else follow on.
 */
int sdr_write(struct sdr *s, const struct wiglan_samples *samples, float scale,
	      const int64_t *time_ns, bool ends_burst, struct wiglan_error *err);

/* Counts the late bursts and underflows reported so far. */
void sdr_take_status(struct sdr *s);

/* Ends a burst that has no time, and returns once it has left the radio. */
int sdr_drain(struct sdr *s, struct wiglan_error *err);

#endif

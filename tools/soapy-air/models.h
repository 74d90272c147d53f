/* SPDX-License-Identifier: GPL-2.0 */
/* The habits of real radios, as their drivers' source shows them. */
#ifndef SOAPY_AIR_MODELS_H
#define SOAPY_AIR_MODELS_H

#include <stdbool.h>
#include <stddef.h>

#define MODEL_PORTS    4
#define MODEL_ELEMENTS 3

/* Outside its band a port is deaf and dumb, and one with no band has no antenna on it. */
struct model_port {
	const char *name;
	double from_hz, to_hz;
};

struct model_element {
	const char *name;
	double least_db, most_db;
	double step_db; /* a setting is rounded down to it; 0 is none */
	double worth;	/* the true dB for each of its own */
	double first_db;
};

/* Each list ends at the first entry without a name. The first port is the one in use at first. */
struct model_path {
	struct model_port ports[MODEL_PORTS];
	/* A transmitter is at full power with the first at its strongest, and the rest as found. */
	struct model_element elements[MODEL_ELEMENTS];
};

struct model {
	const char *name, *driver;
	struct model_path paths[2]; /* by SoapySDR's direction */
	size_t channels;
	double highest_hz;
	size_t mtu;
	size_t buffered; /* samples of all channels, beyond which it overflows for 10 ms */

	double first_master_clock_hz;	/* the highest rate that it lists, until a rate is set */
	double widest_listed_filter_hz; /* it takes any; 0 is no filter */
	int delay;			/* in samples, from a burst's time to its being sent */
	bool half_duplex;
	bool phase_jumps; /* between its chains, at each tuning */

	bool timestamps;
	bool asked_for_stamps; /* two channels have them only with meta=meta, and else are at 0 */
	bool straddles;	       /* a read from two buffers has the time of the second */

	bool pads;	  /* the end of a burst to a buffer, within which none can start */
	bool ignores_end; /* of a burst, and sends only full buffers */
	bool slips;	  /* each time that it runs dry, its delay changes by up to a buffer */
	bool idle_underflows;
	bool underflows_stay; /* once one has been reported */
};

/* It ends with one that has no name. */
extern const struct model models[];

#endif

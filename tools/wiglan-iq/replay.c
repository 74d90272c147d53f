// SPDX-License-Identifier: GPL-2.0
/* The capture is gone through twice, so that nothing is written unless all of it can be sent. */
#include "wiglan-iq/replay.h"
#include "base/error.h"
#include "base/util.h"
#include "phy/chain/waveform.h"
#include "phy/describe.h"

#define WIDEST_MHZ 160

struct plan {
	struct wiglan_tx *tx;
	struct wiglan_mode mode;
	size_t count;
	bool as_captured;
};

static void release(void *tx)
{
	wiglan_tx_destroy(tx);
}

/* Among OFDM, 802.11b is made at 20 MS/s, of which every width's rate is a multiple. */
static struct wiglan_tx *transmitter_for(struct replay *r, const struct sending *s,
					 struct wiglan_error *err)
{
	bool dsss = s->waveform == WIGLAN_WAVEFORM_11B;
	struct wiglan_phy_config phy = { s->waveform, s->antennas,
					 dsss && !r->only_dsss ? DOT11_RATE_HZ : 0,
					 .width_mhz = dsss ? 0 : s->mode.width_mhz };
	struct wiglan_tx **tx = r->transmitters;

	for (; *tx; tx++)
		if ((*tx)->config.waveform == phy.waveform &&
		    (*tx)->config.antennas == phy.antennas &&
		    (dsss || (*tx)->config.width_mhz == phy.width_mhz))
			return *tx;
	*tx = wiglan_tx_create(&phy, err);
	pool_adopt(&r->capture.pool, *tx, release);
	return r->capture.pool.failed ? NULL : *tx;
}

static bool plan_sending(struct sending *s, const struct captured_frame *f)
{
	return sending_from_radiotap(s, &f->header, 1, WIGLAN_MAX_ANTENNAS, WIDEST_MHZ);
}

static bool joins(const struct replay *r, const struct captured_frame *first, const struct plan *p)
{
	const struct radiotap *h = &r->next->header;

	if (r->fixed_tx)
		return p->count < r->aggregate;
	return p->tx->config.waveform != WIGLAN_WAVEFORM_11A && first->header.aggregated &&
	       h->aggregated && h->ampdu_reference == first->header.ampdu_reference &&
	       h->format == first->header.format && h->mcs == first->header.mcs &&
	       p->count < ARRAY_SIZE(r->packets);
}

/* Takes the next frames, as many as belong together and fit in one burst. Returns its length. */
static ssize_t plan_burst(struct replay *r, struct plan *p, struct wiglan_error *err)
{
	const struct captured_frame *first = r->next;
	ssize_t samples = 0;

	*p = (struct plan){ r->fixed_tx, r->fixed_mode, .as_captured = true };
	if (!r->fixed_tx) {
		struct sending s;

		p->as_captured = plan_sending(&s, first);
		p->tx = transmitter_for(r, &s, err);
		p->mode = s.mode;
		p->mode.scrambler = r->fixed_mode.scrambler;
	}
	if (!p->tx)
		return -ENOMEM;
	do {
		ssize_t longer;

		r->packets[p->count] = (struct wiglan_packet){ r->next->data, r->next->length };
		longer = wiglan_tx_samples(p->tx, &p->mode, r->packets, p->count + 1, err);
		if (longer < 0)
			return p->count ? samples : longer;
		samples = longer;
		p->count++;
		r->next = r->next->next;
	} while (r->next && joins(r, first, p));
	return samples;
}

static int survey(struct replay *r, const char *path, struct wiglan_error *err)
{
	double slowest_hz = INFINITY;
	size_t most_values = 0;

	for (r->next = r->capture.first; r->next;) {
		size_t number = r->next->number;
		struct plan p;
		ssize_t samples = plan_burst(r, &p, err);

		if (samples < 0) {
			error_prefix(err, "%s, frame %zu", path, number);
			return (int)samples;
		}
		r->altered += p.as_captured ? 0 : p.count;
		r->antennas = MAX(r->antennas, p.tx->config.antennas);
		r->rate_hz = fmax(r->rate_hz, p.tx->config.rate_hz);
		slowest_hz = fmin(slowest_hz, p.tx->config.rate_hz);
		most_values = MAX(most_values, (size_t)samples * p.tx->config.antennas);
	}
	r->most_factor = lrint(r->rate_hz / slowest_hz);
	r->samples = pool_alloc(&r->capture.pool, most_values, sizeof(*r->samples));
	r->next = r->capture.first;
	return r->samples ? 0 : fail(err, ENOMEM, "no memory for a burst");
}

int replay_open(struct replay *r, const char *path, struct wiglan_error *err)
{
	const struct capture *c = &r->capture;
	int status = capture_read(&r->capture, path, err);

	if (status)
		return status;
	if (!c->first)
		return fail(err, ENODATA,
			    "%s has no frame to send; %zu are damaged and %zu cut short", path,
			    c->damaged, c->cut_short);
	r->only_dsss = true;
	for (const struct captured_frame *f = c->first; f && r->only_dsss; f = f->next) {
		struct sending s;

		plan_sending(&s, f);
		r->only_dsss = s.waveform == WIGLAN_WAVEFORM_11B;
	}
	return survey(r, path, err);
}

void replay_close(struct replay *r)
{
	pool_release(&r->capture.pool);
}

bool replay_next(struct replay *r, struct replayed *burst)
{
	struct plan p;
	ssize_t samples;

	if (!r->next)
		return false;
	burst->time_s = r->next->time_s;
	samples = plan_burst(r, &p, NULL);
	if (samples < 0)
		return false;
	burst->phy = &p.tx->config;
	burst->samples =
		(struct wiglan_samples){ r->samples, samples, burst->phy->antennas, WIGLAN_CF32 };
	wiglan_tx_burst(p.tx, &p.mode, r->packets, p.count, &burst->samples, NULL);
	return true;
}

// SPDX-License-Identifier: GPL-2.0
/*
 * The self-test plays the daemon in a session of its own. It sends a different pattern on each
 * chain at the card's least power, and looks for it in a loopback window.
 */
#include <linux/math64.h>
#include <linux/siphash.h>

#include "core/selftest.h"
#include "core/session.h"

#define SAMPLES	     2048
#define HOLD	     4	  /* samples for each symbol, so that it passes the filters */
#define MAX_DELAY    32	  /* samples, through the loopback */
#define AMPLITUDE    4120 /* of I and of Q, for -15 dBFS */
#define LOOPBACK_CDB (-4000)
#define LEVEL_CDBFS  (-2000)
#define TIMEOUT	     (5 * HZ)
#define TRIES	     3

struct wgl_sample {
	__le16 i, q;
};

/* I or Q of the pattern: 1 or -1. */
static int wgl_pattern(u32 sample, u32 chain, bool quadrature)
{
	static const siphash_key_t key;

	return siphash_3u32(sample / HOLD, chain, quadrature, &key) & 1 ? 1 : -1;
}

static void wgl_write_pattern(struct wgl_sample *samples, u32 chains)
{
	u32 n;

	for (n = 0; n < SAMPLES * chains; n++) {
		samples[n].i = cpu_to_le16(AMPLITUDE * wgl_pattern(n / chains, n % chains, false));
		samples[n].q = cpu_to_le16(AMPLITUDE * wgl_pattern(n / chains, n % chains, true));
	}
}

/* Whether the pattern, at some phase, accounts for more than half of the power received. */
static bool wgl_hears_pattern(const struct wgl_sample *samples, u32 chains, u32 chain)
{
	s64 real = 0, imaginary = 0, energy = 0;
	u32 n;

	for (n = 0; n < SAMPLES; n++) {
		s64 i = (s16)le16_to_cpu(samples[n * chains + chain].i);
		s64 q = (s16)le16_to_cpu(samples[n * chains + chain].q);
		int sent_i = wgl_pattern(n, chain, false), sent_q = wgl_pattern(n, chain, true);

		real += i * sent_i + q * sent_q;
		imaginary += q * sent_i - i * sent_q;
		energy += i * i + q * q;
	}
	/* The pattern's own energy is 2 * SAMPLES. */
	return real * real + imaginary * imaginary > energy * SAMPLES;
}

static int wgl_check_chains(const struct wgl_sample *samples, u32 chains)
{
	u32 chain, delay;

	for (chain = 0; chain < chains; chain++) {
		delay = 0;
		while (!wgl_hears_pattern(samples + delay * chains, chains, chain))
			if (++delay > MAX_DELAY)
				return -EIO;
	}
	return 0;
}

/* Nothing else can see these rings, so no ordering is needed. */
static struct wiglan_descriptor *wgl_offer(struct wgl_ring *ring,
					   const struct wiglan_descriptor *request)
{
	struct wiglan_descriptor *slot = &ring->descriptors[ring->header->producer++];

	*slot = *request;
	return slot;
}

static bool wgl_is_idle(struct wgl_session *session)
{
	return !wgl_ring_waiting(&session->rings[WIGLAN_RING_WINDOW]);
}

/* Hands the card what has been offered, and waits for the windows. */
static int wgl_exchange(struct wgl_session *session, u64 horizon)
{
	struct wgl_device *wgl = session->wgl;
	long left;
	int err;

	mutex_lock(&wgl->lock);
	err = wgl_session_of(wgl) == session ? wgl_session_kick(session, horizon) : -ENODEV;
	mutex_unlock(&wgl->lock);
	if (err)
		return err;
	left = wait_event_interruptible_timeout(session->wait, wgl_is_idle(session), TIMEOUT);
	if (left <= 0)
		return left ? -EINTR : -ETIMEDOUT;
	/* Pairs with D in ring.h, so that the results and the samples can be read. */
	smp_rmb();
	return 0;
}

/*
 * Returns -ETIME if the card got the descriptors later than @lead samples after it told the time.
 */
static int wgl_loop_back(struct wgl_session *session, u64 lead, s32 txpower_cdbm)
{
	struct wgl_ring *windows = &session->rings[WIGLAN_RING_WINDOW];
	const struct wgl_limits *limits = &session->wgl->card.limits;
	s64 loss_cdb =
		min_t(s64, (s64)txpower_cdbm - limits->min_txpower_cdbm, limits->max_gain_cdb);
	s64 input_cdbfs = txpower_cdbm - loss_cdb + LOOPBACK_CDB - limits->full_scale_cdbm;
	struct wiglan_descriptor burst = {
		.type = WIGLAN_DESCRIPTOR_BURST,
		.length = SAMPLES,
		.chains = limits->chains,
		.gain_cdb = loss_cdb,
	};
	struct wiglan_descriptor window = {
		.type = WIGLAN_DESCRIPTOR_WINDOW,
		.flags = WIGLAN_FLAG_LOOPBACK,
		.length = SAMPLES + MAX_DELAY,
		.chains = limits->chains,
		.gain_cdb = clamp_t(s64, LEVEL_CDBFS - input_cdbfs, 0, limits->max_gain_cdb),
	};
	const struct wiglan_descriptor *sent, *heard = wgl_offer(windows, &window);
	int err;

	/* That window, at time 0, only asks for the time. */
	err = wgl_exchange(session, 0);
	if (err)
		return err;
	burst.start_sample = heard->clock_sample + lead;
	window.start_sample = burst.start_sample;
	sent = wgl_offer(&session->rings[WIGLAN_RING_BURST], &burst);
	heard = wgl_offer(windows, &window);
	err = wgl_exchange(session, window.start_sample + window.length + lead);
	if (err)
		return err;
	if (READ_ONCE(sent->result) == WIGLAN_RESULT_LATE ||
	    heard->result == WIGLAN_RESULT_OVERFLOW)
		return -ETIME;
	return heard->result ? -EIO : wgl_check_chains(windows->data, limits->chains);
}

static int wgl_test_loopback(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	struct wgl_tuning tuning;
	int tries, err;
	u64 lead_ns;

	if (!wgl->card.limits.loopback)
		return -EOPNOTSUPP;
	wgl_write_pattern(session->rings[WIGLAN_RING_BURST].data, wgl->card.limits.chains);

	mutex_lock(&wgl->lock);
	tuning = wgl->settings.tuning;
	lead_ns = wgl_device_turnaround_ns(wgl) + (u64)NSEC_PER_MSEC;
	if (wgl_session_of(wgl) != session)
		err = -ENODEV;
	else
		err = wgl->holds & WGL_BLOCKED ? -ERFKILL : wgl_session_start(session, 0);
	mutex_unlock(&wgl->lock);
	if (err)
		return err;

	for (tries = 0, err = -ETIME; err == -ETIME && tries < TRIES; tries++, lead_ns *= 16) {
		u64 lead = mul_u64_u32_div(lead_ns, tuning.rate_hz, NSEC_PER_SEC);

		err = wgl_loop_back(session, lead, tuning.txpower_cdbm);
	}
	return err;
}

void wgl_selftest(struct wgl_device *wgl, bool offline, int errors[WGL_TESTS])
{
	const atomic64_t *interrupts = &wgl->counters[WIGLAN_A_COUNTERS_INTERRUPTS];
	s64 before = atomic64_read(interrupts);
	struct wgl_session *session;

	mutex_lock(&wgl->lock);
	errors[WGL_TEST_REGISTERS] = wgl->card.ops->identify(&wgl->card);
	mutex_unlock(&wgl->lock);
	if (!offline)
		return;

	session = wgl_session_open(wgl, NULL);
	if (IS_ERR(session)) {
		errors[WGL_TEST_INTERRUPT] = PTR_ERR(session);
		errors[WGL_TEST_LOOPBACK] = PTR_ERR(session);
		return;
	}
	errors[WGL_TEST_LOOPBACK] = wgl_test_loopback(session);
	errors[WGL_TEST_INTERRUPT] = atomic64_read(interrupts) == before ? -EIO : 0;
	wgl_session_close(session);
}

// SPDX-License-Identifier: GPL-2.0
/*
 * The loop decides each slot as late as it can, and so on the freshest news.
 *
 * On a radio that does not wait, that is a margin and a turnaround before the slot, by the wall
 * clock, whether or not the workers have caught up with the windows before it.
 *
 * In lockstep the station waits for its oldest window. Once it has that, it can queue nothing
 * sooner than a margin and a turnaround later; so before it waits, it queues all that starts before
 * then, and that time is its horizon. It runs each job at once, and a seed decides everything.
 */
#include <sched.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/error.h"
#include "station/pipeline.h"
#include "station/station.h"

#define ASK_TIME_EVERY_S   5e-3
#define MOST_AUTO_DECODERS 4
#define MOST_MARGIN_S	   25e-3
/* What is queued must fit in the radio's rings. */
#define MOST_MARGIN_FRAMES  10
#define MOST_MARGIN_SAMPLES 1000000

static void make_burst(void *context, struct job *job, unsigned int worker)
{
	struct station *st = context;

	st->mode->make(st, container_of(job, struct burst_job, job), worker);
}

static void decode_window(void *context, struct job *job, unsigned int worker)
{
	struct station *st = context;

	st->mode->decode(st, container_of(job, struct window_job, job), worker);
}

bool station_init(struct station *st, const struct station_mode *mode,
		  const struct station_parts *parts)
{
	st->mode = mode;
	st->host = parts->host;
	st->radio = parts->radio;
	st->plugin = parts->plugin;
	st->simulated_s = parts->simulated_s;
	st->start_wall_s = station_wall_s(st);
	st->due_s = INFINITY;
	st->done_fd = st->simulated_s ? -1 : eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return st->simulated_s || st->done_fd >= 0;
}

void station_destroy(struct station *st)
{
	if (!st)
		return;
	for (enum job_kind kind = 0; kind < JOB_KINDS; kind++)
		jobs_destroy(st->queues[kind]);
	feeds_release(&st->feeds);
	if (st->done_fd >= 0)
		close(st->done_fd);
	st->mode->destroy(st);
}

static unsigned int count_processors(void)
{
	cpu_set_t allowed;

	return sched_getaffinity(0, sizeof(allowed), &allowed) ? 1 : CPU_COUNT(&allowed);
}

/* A plug-in may keep state of its own, so it gets several receivers only on request. */
unsigned int station_workers(const struct station *st, const struct settings *settings,
			     enum job_kind kind)
{
	unsigned int decoders = MIN(settings->threads, JOBS_MAX_WORKERS);

	if (st->radio->lockstep || st->simulated_s)
		return 0;
	if (settings->threads == KEY_AUTO)
		decoders = plugin_has(st->plugin, PLUGIN_RECEIVER) ?
				   1 :
				   CLAMP(count_processors() - 1, 1, MOST_AUTO_DECODERS);
	/* Making a burst takes about half as long as decoding it. */
	return kind == JOB_WINDOW ? decoders : DIV_ROUND_UP(decoders, 2);
}

static int start_workers(struct station *st, enum job_kind kind, unsigned int workers,
			 struct wiglan_error *err)
{
	static const struct jobs_config kinds[] = {
		[JOB_BURST] = { "bursts", make_burst, .priority = PRIORITY_BURSTS },
		[JOB_WINDOW] = { "windows", decode_window, .priority = PRIORITY_WINDOWS },
	};
	struct jobs_config config = kinds[kind];
	struct jobs *queue;

	if (st->queues[kind] && workers == st->timing.config.workers[kind])
		return 0;
	config.context = st;
	config.workers = workers;
	config.done_fd = st->done_fd;
	config.simulated_s = st->simulated_s;
	queue = jobs_create(&config);
	if (!queue)
		return fail(err, ENOMEM, "cannot start %u threads", workers);
	jobs_destroy(st->queues[kind]);
	st->queues[kind] = queue;
	st->timing.config.workers[kind] = workers;
	return 0;
}

int station_tune(struct station *st, const struct settings *settings, uint32_t frame_samples,
		 const unsigned int *workers, struct wiglan_error *err)
{
	struct card_tuning tuning = card_tuning_of(settings);
	double rate_hz = settings->rate_msps * 1e6, frame_s = frame_samples / rate_hz;
	struct timing_config config = {
		.lockstep = st->radio->lockstep,
		.rate_hz = rate_hz,
		.turnaround_s = st->radio->turnaround_ns / 1e9,
		.margin_s = settings->margin_us == KEY_AUTO ? NAN : settings->margin_us / 1e6,
		.frame_s = frame_s,
		.most_margin_s = fmin(fmin(MOST_MARGIN_S, MOST_MARGIN_SAMPLES / rate_hz),
				      MOST_MARGIN_FRAMES * frame_s),
		.workers = { workers[JOB_BURST], workers[JOB_WINDOW] },
		.processors = st->simulated_s ? 0 : count_processors(),
	};

	for (enum job_kind kind = 0; kind < JOB_KINDS; kind++)
		if (start_workers(st, kind, workers[kind], err))
			return -ENOMEM;
	st->radio->ops->tune(st->radio, &tuning);
	st->channel = settings_channel(settings);
	timing_configure(&st->timing, &config);
	return 0;
}

int station_configure(struct station *st, const struct settings *settings, struct wiglan_error *err)
{
	station_finish_jobs(st);
	return st->mode->configure(st, settings, err);
}

void station_set_carrier(struct station *st, bool on)
{
	if (on != st->carrier)
		st->host->ops->set_carrier(st->host, on);
	st->carrier = on;
}

const char *words_after(const char *words, const char *command)
{
	size_t length = strlen(command);

	if (strncmp(words, command, length) != 0 || (words[length] && words[length] != ' '))
		return NULL;
	return words + length + (words[length] == ' ');
}

struct feed_record station_record(const struct station *st, uint64_t start, float gain_db)
{
	const struct timing *t = &st->timing;

	return (struct feed_record){
		.start_sample = start,
		.air_time_s =
			t->air_time_s - (double)(int64_t)(t->seen - start) / t->config.rate_hz,
		.rate_hz = t->config.rate_hz,
		.freq_hz = st->channel.center_mhz * 1e6,
		.full_scale_dbm = st->radio->limits.full_scale_cdbm / 100.0 - gain_db,
	};
}

static uint64_t lockstep_horizon(const struct station *st)
{
	const struct window *awaited = &st->windows[st->oldest_window % STATION_WINDOWS];

	if (!station_is_listening(st))
		return UINT64_MAX;
	return MAX(awaited->start + awaited->count + timing_advance_samples(&st->timing),
		   st->horizon);
}

struct slot_span station_span(const struct station *st)
{
	const struct timing *t = &st->timing;
	uint64_t now;

	if (t->config.lockstep) {
		uint64_t earliest = MAX(t->seen + timing_advance_samples(t), st->horizon);

		return (struct slot_span){ earliest, earliest, earliest, lockstep_horizon(st) };
	}
	/* A window needs only to reach the radio, and not to wait for the way back as well. */
	now = sample_clock_at(&t->clock, station_wall_s(st));
	return (struct slot_span){ now + timing_samples(t, t->config.turnaround_s / 2),
				   now + timing_samples(t, t->config.turnaround_s),
				   now + timing_advance_samples(t),
				   now + timing_advance_samples(t) + timing_batch_samples(t) };
}

/* A window that is long past comes straight back, and tells the time. */
static void ask_time(struct station *st, double wall_s)
{
	if (station_is_listening(st)) {
		st->due_s = INFINITY;
	} else if (!st->timing.seen || wall_s >= st->due_s) {
		sample_clock_ask(&st->timing.clock, wall_s);
		station_listen(st, 0, 1, 1, 0);
		st->due_s = INFINITY;
	} else if (isinf(st->due_s)) {
		st->due_s = wall_s + ASK_TIME_EVERY_S;
	}
}

static void plan(struct station *st)
{
	struct timing *t = &st->timing;
	double wall_s = station_wall_s(st);
	uint64_t next;

	if (!timing_knows_time(t)) {
		ask_time(st, wall_s);
		st->horizon = MAX(st->horizon, 1 + timing_advance_samples(t));
		return;
	}
	if (t->config.lockstep) {
		st->mode->plan(st);
		st->horizon = lockstep_horizon(st);
		return;
	}

	if (wall_s > st->due_s)
		timing_note_delay(t, wall_s, st->due_s);
	for (; st->late_bursts < st->radio->stats.bursts_late; st->late_bursts++)
		timing_note_late_burst(t);
	timing_review(t, wall_s);
	next = st->mode->plan(st);
	st->due_s = next == UINT64_MAX || !station_has_room(st) ?
			    INFINITY :
			    sample_clock_when(&t->clock, next - timing_advance_samples(t));
}

static int flush_radio(struct station *st, struct wiglan_error *err)
{
	return st->radio->ops->flush(st->radio, st->horizon, err);
}

int station_step(struct station *st, struct wiglan_error *err)
{
	int status = pipeline_send_bursts(st) ? flush_radio(st, err) : 0;
	bool received = pipeline_take_windows(st);

	st->mode->exchange(st);
	plan(st);
	if (!status)
		status = flush_radio(st, err);
	if (!status && st->host->ops->flush)
		status = st->host->ops->flush(st->host, err);
	return status ? status : received && st->radio->lockstep;
}

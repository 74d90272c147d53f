// SPDX-License-Identifier: GPL-2.0
/* The worker pool, a receiver on several threads, and our transforms in a program that uses FFTW
 * itself. */
#include <complex.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include <fftw3.h>

#include "base/workers.h"
#include "dsp/fft.h"
#include "lab/experiments/trial.h"
#include "support/support.h"

#define JOBS 100

struct tally {
	atomic_int runs[JOBS], busy[4], clashes;
};

static void count_job(void *context, size_t job, unsigned int worker)
{
	struct tally *tally = context;

	tally->clashes += tally->busy[worker]++;
	if (job % 16 == 0)
		sched_yield();
	tally->runs[job]++;
	tally->busy[worker]--;
}

static void every_job_runs_once(void **state)
{
	for (unsigned int threads = 0; threads <= 4; threads++) {
		struct pool pool = { 0 };
		struct workers *workers = workers_create(&pool, threads);
		struct tally tally = { 0 };

		for (size_t count = 0; count <= JOBS; count += 10)
			workers_run(workers, count_job, &tally, count);
		for (size_t job = 0; job < JOBS; job++)
			assert_int_equal(tally.runs[job], (JOBS - job + 9) / 10);
		assert_int_equal(tally.clashes, 0);
		pool_release(&pool);
	}
}

/* The payloads are long enough to be shared out, and so noisy that some words take long or fail. */
static void threads_decode_a_payload_as_one_does(void **state)
{
	static const enum wiglan_code codes[] = { WIGLAN_LDPC_3_4, WIGLAN_CONV_1_2 };

	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		struct trial trial = {
			.phy = { .waveform = WIGLAN_WAVEFORM_WIGLAN,
				 .antennas = 1,
				 .rate_hz = 150e6 },
			.rx_antennas = 1,
			.mode = { .streams = 1, .bits = 4, .code = codes[i] },
			.packet_bytes = 1500,
			.burst_packets = 30,
			.bursts = 3,
			.path = default_path(CHANNEL_CABLE),
			.snr_db = i ? 9.2 : 10.4,
		};
		struct trial_result one, several;

		assert_int_equal(trial_run(&trial, &one, NULL), 0);
		assert_in_range(one.delivered, 1, one.sent - 1);
		for (trial.phy.threads = 2; trial.phy.threads <= 4; trial.phy.threads++) {
			assert_int_equal(trial_run(&trial, &several, NULL), 0);
			assert_memory_equal(&several, &one, sizeof(one));
		}
	}
}

/* Plans a transform, and checks that it turns an impulse at sample 1 into a tone. */
static void transform_an_impulse(size_t size, size_t rows)
{
	struct pool pool = { 0 };
	struct fft fft;

	fft_init(&fft, &pool, size, rows, FFT_FORWARD);
	assert_false(pool.failed);
	fft.in[1] = 1;
	fft_run(&fft);
	assert_near(cimagf(fft.out[size / 4]), -1, 1e-5);
	pool_release(&pool);
}

static void *plan_until_told(void *stop)
{
	fftwf_complex *data = fftwf_alloc_complex(4096);

	for (int i = 0; !*(atomic_bool *)stop; i++) {
		fftwf_destroy_plan(
			fftwf_plan_dft_1d(64 << i % 7, data, data, FFTW_FORWARD, FFTW_ESTIMATE));
		fftwf_forget_wisdom();
	}
	fftwf_free(data);
	return NULL;
}

static void the_program_may_plan_on_another_thread(void **state)
{
	static atomic_bool stop;
	pthread_t thread;

	assert_int_equal(pthread_create(&thread, NULL, plan_until_told, &stop), 0);
	for (int i = 0; i < 1000; i++)
		transform_an_impulse(64 << i % 7, 1 + i % 4);
	stop = true;
	pthread_join(thread, NULL);
}

/* FFTW calls this in place of starting threads. */
static void count_parallel_loop(void *(*work)(char *), char *jobs, size_t size, int count,
				void *loops)
{
	++*(int *)loops;
	for (int i = 0; i < count; i++)
		work(jobs + i * size);
}

static void the_programs_threads_serve_only_its_own_transforms(void **state)
{
	static fftwf_complex data[1 << 16];
	static int loops;
	fftwf_plan plan;

	assert_true(fftwf_init_threads());
	fftwf_threads_set_callback(count_parallel_loop, &loops);
	fftwf_plan_with_nthreads(4);
	transform_an_impulse(512, 16);
	assert_int_equal(loops, 0);

	plan = fftwf_plan_dft_1d(ARRAY_SIZE(data), data, data, FFTW_FORWARD, FFTW_ESTIMATE);
	fftwf_execute(plan);
	assert_int_not_equal(loops, 0);
	fftwf_destroy_plan(plan);
	fftwf_cleanup_threads();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_job_runs_once),
		cmocka_unit_test(threads_decode_a_payload_as_one_does),
		cmocka_unit_test(the_programs_threads_serve_only_its_own_transforms),
		cmocka_unit_test(the_program_may_plan_on_another_thread),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0
/* Driving two bare radios. */
#include "support/two_radios.h"
#include "support/radios.h"

#define FAR ((uint64_t)1 << 40)

struct scenario scenario;
struct air air;
struct end a, b;

static struct end open_end(const char *name)
{
	struct radio *radio = radio_open_local(&air, name, NULL);

	return (struct end){ radio, LIST_FIRST(&air.radios) };
}

void open_air(const char *keys)
{
	scenario = scenario_from("antennas = 1; converter-bits = 16; %s", keys);
	assert_int_equal(air_init(&air, &scenario, NULL), 0);
	a = open_end("a");
	b = open_end("b");
}

void close_air(void)
{
	a.radio->ops->close(a.radio);
	b.radio->ops->close(b.radio);
	air_release(&air);
	scenario_free(&scenario);
}

void tune(struct end end, double offset_mhz, double rate_msps)
{
	end.radio->ops->tune(end.radio,
			     &(struct card_tuning){ CARRIER_KHZ + lrint(1e3 * offset_mhz),
						    lrint(1e6 * rate_msps), 100 * TXPOWER_DBM });
}

uint64_t sample_after(struct end end, double seconds)
{
	return air_clock(end.on_air) + lrint(seconds * end.on_air->tuning.rate_hz);
}

void send_row(struct end end, uint64_t start, const cf32 *row, size_t count)
{
	struct wiglan_samples burst = { .count = count, .channels = 1 };

	assert_true(end.radio->ops->reserve(end.radio, &burst));
	samples_write(&burst, 0, row, 0, count);
	end.radio->ops->send(end.radio, (struct radio_sending){ start }, &burst);
}

void run_for(double seconds)
{
	a.radio->ops->flush(a.radio, FAR, NULL);
	b.radio->ops->flush(b.radio, FAR, NULL);
	air_advance(&air, air.now_s + seconds);
}

double level_db(const cf32 *row, size_t count)
{
	double power = 0;

	for (size_t n = 0; n < count; n++)
		power += norm(row[n]) / (double)count;
	return power_to_db(power);
}

cf32 *take_window(struct end end, size_t count)
{
	cf32 *row = allocate(count, sizeof(cf32));
	struct radio_window window;

	assert_true(end.radio->ops->peek(end.radio, 0, &window));
	assert_int_equal(window.samples.count, count);
	samples_read(row, 0, &window.samples, 0, count);
	end.radio->ops->release(end.radio);
	return row;
}

double carrier_hz(struct end end)
{
	return air_carrier_hz(end.on_air, end.on_air->tuning.freq_khz);
}

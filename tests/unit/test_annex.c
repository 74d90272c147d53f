// SPDX-License-Identifier: GPL-2.0
/* The 802.11a transmitter against the standard's worked example, stage by stage. */
#include "dsp/fft.h"
#include "phy/dot11/order.h"
#include "phy/dot11/tx/encoder.h"
#include "support/support.h"

#define SAMPLES		  881
#define FIRST_DATA_WINDOW (320 + 80 + 16)

static const struct wiglan_mode mode = { 1, 4, WIGLAN_CONV_3_4, .scrambler = 0x5d };

static char *example(const char *name)
{
	size_t size;

	return read_data("annex-l-2012", name, &size);
}

static struct wiglan_packet example_packet(void)
{
	return (struct wiglan_packet){ (uint8_t *)example("psdu.bin"), 100 - WIGLAN_FCS_BYTES };
}

static void assert_bytes(const uint8_t *bytes, size_t count, const char *name)
{
	const char *expected = example(name);

	assert_int_equal(strspn(expected, "01"), count);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(bytes[i / 8] >> i % 8 & 1, expected[i] - '0');
}

static void assert_signs(const int8_t *signs, size_t count, const char *name)
{
	const char *expected = example(name);

	assert_int_equal(strspn(expected, "01"), count);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(signs[i], expected[i] == '1' ? 1 : -1);
}

static void assert_values(const cf32 *values, size_t count, const char *name)
{
	char *text = example(name);

	for (size_t i = 0; i < count; i++) {
		float real = strtof(text, &text), imag = strtof(text, &text);

		assert_near(cabsf(values[i] - CMPLXF(real, imag)), 0, 0.001);
	}
	assert_int_equal(strspn(text, " \r\n"), strlen(text));
}

static void bit_stages(void **state)
{
	struct wiglan_packet packet = example_packet();
	int8_t coded[1153], interleaved[192];
	uint16_t slots[192];
	uint8_t field[128];
	struct ppdu p = { mode, WIGLAN_WAVEFORM_11A, .psdu_bytes = 100 };
	struct data_field sizes;

	p.mode.width_mhz = 20;
	data_field_fit(&p);
	assert_true(data_field_plan(&sizes, &p));
	data_frame(field, &p, &sizes, &packet, 1);
	assert_bytes(field, sizes.data_bits, "data.bits");
	data_scramble(field, &p, &sizes);
	assert_bytes(field, sizes.data_bits, "scrambled.bits");
	data_encode(coded, field, &p, &sizes);
	assert_signs(coded, sizes.total_bits, "coded.bits");

	dot11_interleave(slots, ARRAY_SIZE(slots), 16, 2);
	for (size_t k = 0; k < ARRAY_SIZE(slots); k++)
		interleaved[slots[k]] = coded[k];
	assert_signs(interleaved, ARRAY_SIZE(interleaved), "interleaved_symbol1.bits");
}

static void symbols_and_samples(void **state)
{
	struct wiglan_samples out = make_samples(SAMPLES, 1, WIGLAN_CF32);
	struct wiglan_packet packet = example_packet();
	struct wiglan_tx *tx =
		wiglan_tx_create(&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_11A }, NULL);
	struct pool pool = { 0 };
	struct fft fft;

	assert_int_equal(wiglan_tx_burst(tx, &mode, &packet, 1, &out, NULL), SAMPLES);
	assert_values(out.data, SAMPLES, "packet_time.txt");

	fft_init(&fft, &pool, 64, 1, FFT_FORWARD);
	samples_read(fft.in, 64, &out, FIRST_DATA_WINDOW, 64);
	fft_run(&fft);
	assert_values(fft.out, 64, "symbol1_freq.txt");
	pool_release(&pool);
	wiglan_tx_destroy(tx);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bit_stages),
		cmocka_unit_test(symbols_and_samples),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

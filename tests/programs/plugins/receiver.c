// SPDX-License-Identifier: GPL-2.0
/* A plug-in that puts itself in front of one of the receiver's stages. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <wiglan/plugin.h>

#define ITERATIONS 30

enum {
	STAGE,
	HARM,
	LOG
};

const struct wiglan_parameter wiglan_plugin_parameters[] = {
	[STAGE] = { "stage", NULL,
		    "estimator, detector, uplink, rings, decoder, ldpc or own-ldpc" },
	[HARM] = { "harm", "0", "0 repeats ours", 0, 1, .whole = true },
	[LOG] = { "log", "", "a file, for a line from each receiver whose stage was called" },
	{ 0 },
};

struct wrapper {
	struct wiglan_stages ours;
	struct wiglan_detector detector;
	struct wiglan_phy_config config;
	bool harm, called;
	unsigned int streams, lengths;
};

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	struct wrapper *w = context;

	w->called = true;
	w->ours.estimator.refine(w->ours.estimator.context, channel, measured, variance);
	for (size_t i = 0; w->harm && i < 2UL * channel->rows * channel->columns * channel->bins;
	     i++)
		channel->values[i] *= i % 3 ? 1 : -1;
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	struct wrapper *w = context;

	w->streams = channel->columns;
	w->detector.prepare(w->detector.context, channel, noise, bits, modulo);
}

/* Harm turns the second bit of each point's real part, which a header in BPSK does not have. */
static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	struct wrapper *w = context;

	w->called = true;
	w->detector.detect(w->detector.context, symbol, llrs, planes);
	for (size_t s = 0; w->harm && s < w->streams; s++)
		for (size_t bin = 0; bin < symbol->bins; bin++)
			llrs[(s * planes + 1) * symbol->bins + bin] ^= -1;
}

/* Harm spares what is as short as a header. */
static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	struct wrapper *w = context;

	w->called = true;
	w->ours.decoder.decode(w->ours.decoder.context, code, llrs, data, data_bits);
	if (w->harm && data_bits > 400)
		data[40] ^= 1;
}

static void take_signs(const struct wiglan_ldpc_code *code, const float *beliefs, uint8_t *data)
{
	memset(data, 0, (code->data_bits + 7) / 8);
	for (size_t i = 0; i < code->data_bits; i++)
		data[i / 8] |= (beliefs[i] > 0) << i % 8;
}

/* Returns whether the check was met before. */
static bool update_check(const struct wiglan_ldpc_code *code, size_t check, float *beliefs,
			 float *messages)
{
	const int8_t *shifts = code->shifts + check / code->block_size * code->columns;
	float least = 1e4f, second = 1e4f;
	bool odd = false, met = true;

	for (int pass = 0; pass < 2; pass++) {
		for (size_t c = 0; c < code->columns; c++) {
			float *belief, size;

			if (shifts[c] < 0)
				continue;
			belief = &beliefs[c * code->block_size +
					  (check + shifts[c]) % code->block_size];
			if (!pass) {
				met ^= *belief > 0;
				*belief -= messages[c];
			}
			size = *belief < 0 ? -*belief : *belief;
			if (pass) {
				messages[c] = (odd != (*belief > 0) ? 0.8f : -0.8f) *
					      (size == least ? second : least);
				*belief += messages[c];
				continue;
			}
			odd ^= *belief > 0;
			second = size < least ? least : size < second ? size : second;
			least = size < least ? size : least;
		}
	}
	return met;
}

/* Min-sum, from nothing but what stages.h says. With no @iterations it gives the hard decisions. */
static void decode_word(const struct wiglan_ldpc_code *code, const int8_t *llrs, uint8_t *data,
			int iterations)
{
	size_t checks = (size_t)code->rows * code->block_size;
	float *beliefs = calloc(code->word_bits + checks * code->columns, sizeof(float));
	bool met = false;

	if (!beliefs)
		abort();
	for (size_t i = 0; i < code->word_bits; i++)
		beliefs[i] = llrs[i];
	while (!met && iterations--) {
		met = true;
		for (size_t check = 0; check < checks; check++)
			met &= update_check(code, check, beliefs,
					    beliefs + code->word_bits + check * code->columns);
	}
	take_signs(code, beliefs, data);
	free(beliefs);
}

static void decode_alone(void *context, const struct wiglan_ldpc_code *code, const int8_t *llrs,
			 uint8_t *data, size_t words)
{
	struct wrapper *w = context;

	w->called = true;
	w->lengths |= 1u << code->word_bits / 648;
	for (size_t i = 0; i < words; i++)
		decode_word(code, llrs + i * code->word_bits,
			    data + i * ((code->data_bits + 7) / 8), w->harm ? 0 : ITERATIONS);
}

static void decode_ldpc(void *context, const struct wiglan_ldpc_code *code, const int8_t *llrs,
			uint8_t *data, size_t words)
{
	struct wrapper *w = context;

	w->called = true;
	w->ours.ldpc_decoder.decode(w->ours.ldpc_decoder.context, code, llrs, data, words);
	if (w->harm)
		data[20] ^= 1;
}

static void wrap_detector(struct wrapper *w, struct wiglan_detector *stage)
{
	w->detector = *stage;
	*stage = (struct wiglan_detector){ prepare, detect, .context = w };
}

static bool replace(struct wrapper *w, struct wiglan_stages *stages, const char *name)
{
	if (!strcmp(name, "estimator"))
		stages->estimator = (struct wiglan_estimator){ refine, w };
	else if (!strcmp(name, "detector"))
		wrap_detector(w, &stages->detector);
	else if (!strcmp(name, "uplink"))
		wrap_detector(w, &stages->uplink_detector);
	else if (!strcmp(name, "rings"))
		wrap_detector(w, &stages->ring_detector);
	else if (!strcmp(name, "decoder"))
		stages->decoder = (struct wiglan_decoder){ decode, w };
	else if (!strcmp(name, "ldpc"))
		stages->ldpc_decoder = (struct wiglan_ldpc_decoder){ decode_ldpc, w };
	else if (!strcmp(name, "own-ldpc"))
		stages->ldpc_decoder = (struct wiglan_ldpc_decoder){ decode_alone, w };
	else
		return false;
	return true;
}

int wiglan_plugin_check(const struct wiglan_argument *arguments, struct wiglan_error *err)
{
	if (replace(&(struct wrapper){ 0 }, &(struct wiglan_stages){ 0 }, arguments[STAGE].text))
		return 0;
	snprintf(err->text, sizeof(err->text), "there is no stage '%s'", arguments[STAGE].text);
	return 1;
}

void *wiglan_plugin_attach(struct wiglan_stages *stages, const struct wiglan_phy_config *config)
{
	struct wrapper *w = malloc(sizeof(*w));

	if (!w)
		abort();
	*w = (struct wrapper){ *stages, .config = *config,
			       .harm = stages->arguments[HARM].number > 0 };
	replace(w, stages, stages->arguments[STAGE].text);
	return w;
}

void wiglan_plugin_detach(void *state)
{
	struct wrapper *w = state;
	int log = open(w->ours.arguments[LOG].text, O_WRONLY | O_APPEND | O_CREAT, 0600);

	if (log >= 0 && w->called)
		dprintf(log, "{\"rate_msps\": %g, \"width_mhz\": %u, \"lengths\": %u}\n",
			w->config.rate_hz / 1e6, w->config.width_mhz, w->lengths);
	if (log >= 0)
		close(log);
	free(w);
}

// SPDX-License-Identifier: GPL-2.0
/* A plug-in for one of the MAC's stages, which repeats our answer, or gives a poor or a wild one.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <wiglan/plugin.h>

const struct wiglan_parameter wiglan_plugin_parameters[] = {
	{ "stage", NULL, "recommend, choose, rank or divide" },
	{ "answer", "same", "same, poor, impossible, or random: anything at all" },
	{ 0 },
};

struct state {
	char answer; /* its first letter */
	unsigned int seed, calls;
};

/* Below @end as a rule, and at times far beyond. */
static unsigned int draw(struct state *s, unsigned int end)
{
	return rand_r(&s->seed) % 16 ? rand_r(&s->seed) % end : 2u * rand_r(&s->seed);
}

static void choose(void *context, const struct wiglan_link *link, struct wiglan_rate *rate)
{
	static const struct wiglan_rate impossible[] = {
		{ 0, 2 },
		{ 5, 2 },
		{ 1, 11 },
		{ 1, 2, 99 },
		{ 1, 2, 0, 7 },
		{ 1, 2, 0, WIGLAN_MIMO_EIGEN },
		{ 2, 2, 0, WIGLAN_MIMO_STBC },
	};
	struct state *s = context;

	if (s->answer == 'p')
		*rate = (struct wiglan_rate){ 1, 1, WIGLAN_CONV_1_2 };
	if (s->answer == 'i')
		*rate = impossible[s->calls++ % (sizeof(impossible) / sizeof(*impossible))];
	if (s->answer != 'r')
		return;
	rate->code = draw(s, WIGLAN_RS_187 + 2);
	if (draw(s, 4))
		*rate = (struct wiglan_rate){ draw(s, 3), draw(s, 11), rate->code, draw(s, 3) };
}

static void recommend(void *context, const struct wiglan_link *link,
		      const struct wiglan_matrix *channel, const struct wiglan_matrix *noise,
		      const uint8_t *is_data, struct wiglan_rate *rate)
{
	if (channel->rows != link->antennas || channel->columns != link->peer_antennas ||
	    noise->rows != link->antennas || is_data[0] || !is_data[1])
		abort();
	choose(context, link, rate);
}

/* To be poor is to favour those who have had most. */
static void rank(void *context, struct wiglan_claim *const *claims, size_t count)
{
	struct state *s = context;

	for (size_t i = 0; i < count; i++) {
		if (s->answer == 'p')
			claims[i]->rank = -claims[i]->served_samples;
		if (s->answer == 'i')
			claims[i]->rank = NAN;
		if (s->answer == 'r')
			*claims[i] =
				(struct wiglan_claim){ .rank = draw(s, 20) ? draw(s, 9) : NAN };
	}
}

static void divide(void *context, struct wiglan_turn *const *turns, size_t count, uint32_t room,
		   uint32_t guard)
{
	struct state *s = context;

	for (size_t i = 0; i < count; i++) {
		if (s->answer == 'p')
			turns[i]->samples /= 2;
		if (s->answer == 'i')
			turns[i]->samples = UINT32_MAX - guard;
		if (s->answer == 'r')
			*turns[i] = (struct wiglan_turn){
				.samples = draw(s, turns[i]->wanted_samples / count + 2)
			};
	}
}

void *wiglan_plugin_attach_mac(struct wiglan_mac_stages *stages)
{
	const char *name = stages->arguments[0].text;
	struct state *s = malloc(sizeof(*s));

	if (!s)
		abort();
	*s = (struct state){ *stages->arguments[1].text, 1 };
	stages->adaptation =
		(struct wiglan_adaptation){ strcmp(name, "recommend") ? NULL : recommend,
					    strcmp(name, "choose") ? NULL : choose, s };
	stages->scheduler = (struct wiglan_scheduler){ strcmp(name, "rank") ? NULL : rank,
						       strcmp(name, "divide") ? NULL : divide, s };
	return s;
}

void wiglan_plugin_detach_mac(void *state)
{
	free(state);
}

// SPDX-License-Identifier: GPL-2.0
/* Tables 27-7 to 27-9 and clause 27.3.12.13 of 802.11ax-2021. 160 MHz is 80 MHz twice. */
#include "phy/dot11/he_tones.h"

#define SIZES 6

/* The units of one size mirror each other about the middle, and one may lie across it. */
static const struct units {
	int above;	/* how many lie above the middle */
	int hole;	/* the first tone of the one across it, or 0 */
	int starts[18]; /* of those above */
} plans[3][SIZES] = {
	{
		{ 4, 4, { 17, 43, 70, 96 } },
		{ 2, 0, { 17, 70 } },
		{ 1, 0, { 17 } },
		{ 0, 2 },
	},
	{
		{ 9, 0, { 4, 30, 58, 84, 111, 138, 164, 192, 218 } },
		{ 4, 0, { 4, 58, 138, 192 } },
		{ 2, 0, { 4, 138 } },
		{ 1, 0, { 3 } },
		{ 0, 3 },
	},
	{
		{ 18,
		  4,
		  { 18, 44, 72, 98, 125, 152, 178, 206, 232, 260, 286, 314, 340, 367, 394, 420, 448,
		    474 } },
		{ 8, 0, { 18, 72, 152, 206, 260, 314, 394, 448 } },
		{ 4, 0, { 18, 152, 260, 394 } },
		{ 2, 0, { 17, 259 } },
		{ 1, 0, { 17 } },
		{ 0, 3 },
	},
};

static const struct size {
	int tones, pilots;
	int beside[16]; /* the pilots of a unit above the middle, from its first */
	int across[8];	/* those above the middle, of a unit across it */
} sizes[SIZES] = {
	{ 26, 2, { 0, 14 }, { 10 } },
	{ 52, 4, { 0, 14, 26, 40 } },
	{ 106, 4, { 0, 26, 68, 94 } },
	{ 242, 8, { 0, 26, 68, 94, 134, 160, 202, 228 }, { 22, 48, 90, 116 } },
	{ 484,
	  16,
	  { 0, 26, 68, 94, 134, 160, 202, 228, 242, 268, 310, 336, 376, 402, 444, 470 },
	  { 10, 36, 78, 104, 144, 170, 212, 238 } },
	{ 996, 16, { 0 }, { 24, 92, 158, 226, 266, 334, 400, 468 } },
};

/* Some tones above the middle. */
struct run {
	const int *pilots; /* from @first_pilot */
	int first_pilot, pilot_count;
	int first, count;
};

/* Adds the run if @side is 1, and its mirror image if it is -1, from the lowest tone up. */
static void add_run(struct ofdm_layout *layout, const struct run *run, int middle, int side)
{
	for (int i = 0; i < run->pilot_count; i++) {
		int pilot = run->pilots[side > 0 ? i : run->pilot_count - 1 - i];

		layout_add_pilot(layout, middle + side * (run->first_pilot + pilot), 1);
	}
	for (int i = 0; i < run->count; i++)
		layout_add_data(layout,
				middle + side * (run->first + (side > 0 ? i : run->count - 1 - i)));
}

static void add_unit(struct ofdm_layout *layout, const struct units *units, const struct size *size,
		     int index, int middle)
{
	int side = index < units->above ? -1 : 1, first;
	struct run run;

	if (units->hole && index == units->above) {
		run = (struct run){ size->across, 0, size->pilots / 2, units->hole,
				    size->tones / 2 };
		add_run(layout, &run, middle, -1);
		add_run(layout, &run, middle, 1);
		return;
	}
	first = units->starts[side < 0 ? units->above - 1 - index :
					 index - units->above - !!units->hole];
	/* Pilots lie on even tones, where the shorter LTF has them too. */
	run = (struct run){ size->beside, size->tones < 242 ? (first + 6) & ~1 : first + 7,
			    size->pilots, first, size->tones };
	add_run(layout, &run, middle, side);
}

void he_add_tones(struct ofdm_layout *layout, struct resource_unit ru)
{
	int width = __builtin_ctz(layout->bins / (HE_STRETCH * DOT11A_BINS)), index = (int)ru.index;
	const struct size *size = sizes;
	const struct units *units;
	int count;

	while (size < sizes + SIZES - 1 && size->tones != (int)ru.tones)
		size++;
	units = &plans[MIN(width, 2)][size - sizes];
	count = 2 * units->above + !!units->hole;
	if (layout->bins < WIGLAN_MAX_FFT) {
		add_unit(layout, units, size, index, 0);
		return;
	}
	add_unit(layout, units, size, index % count, index < count ? -HALF_OF_160 : HALF_OF_160);
	if ((int)ru.tones > size->tones)
		add_unit(layout, units, size, 0, HALF_OF_160);
}

/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Several values for one key: "0:2:30", "1:4", "1,2,4:4:16", "mrc,stbc", or "all" of its words.
 * Those of a KEY_TEXTS are any texts with commas between; a comma within one is written "\,".
 */
#ifndef LAB_SWEEP_RANGE_H
#define LAB_SWEEP_RANGE_H

#include "config/keys.h"

#define RANGE_MAX_VALUES 10000

struct range {
	size_t count;
	char **values; /* as text, for key_parse(), which has yet to check them */
};

/* Free the range after a failure too. */
int range_parse(struct range *range, const struct key *key, const char *text,
		struct wiglan_error *err);
void range_free(struct range *range);

#endif

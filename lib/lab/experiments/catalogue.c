// SPDX-License-Identifier: GPL-2.0
/* The list is written out, since a linker takes from an archive only the files that are named. */
#include <string.h>

#include "lab/experiments/catalogue.h"

const struct experiment *const catalogue[] = {
	&adaptive_experiment,  &ber_experiment,	 &budget_experiment,	  &capacity_experiment,
	&crosstalk_experiment, &dpd_experiment,	 &figures_experiment,	  &grid_experiment,
	&isolation_experiment, &jsps_experiment, &link_experiment,	  &loading_experiment,
	&network_experiment,   &papr_experiment, &transmitter_experiment, NULL,
};

const struct experiment *catalogue_find(const char *name)
{
	for_each_experiment(e)
		if (!strcmp(name, (*e)->name))
			return *e;
	return NULL;
}

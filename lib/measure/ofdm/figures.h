/* SPDX-License-Identifier: GPL-2.0 */
/* What is read from an OFDM burst once it has been analysed. The traces come from @m's pool. */
#ifndef MEASURE_OFDM_FIGURES_H
#define MEASURE_OFDM_FIGURES_H

#include "measure/measurement.h"
#include "measure/ofdm/analysis.h"

/* Over the tones of data, against the constellation's mean power. */
double figures_evm_db(const struct analysis *a);

/* That figure, with its parts and the constellation. */
void figures_set_evm(struct measurement *m, const struct analysis *a);

/* Both want the channel and the phases of the whole burst. */
void figures_set_leakage(struct measurement *m, const struct analysis *a);
void figures_set_flatness(struct measurement *m, const struct analysis *a);

#endif

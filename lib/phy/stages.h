/* SPDX-License-Identifier: GPL-2.0 */
/* The stages that a receiver starts with: Wiener smoothing, soft MMSE detection and Viterbi. */
#ifndef PHY_STAGES_H
#define PHY_STAGES_H

#include "base/pool.h"
#include <wiglan/stages.h>

void stages_init(struct wiglan_stages *stages, struct pool *pool, unsigned int bins);

#endif

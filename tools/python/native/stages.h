/* SPDX-License-Identifier: GPL-2.0 */
/* What a stage in Python needs beyond <wiglan/stages.h>. */
#ifndef PYTHON_STAGES_H
#define PYTHON_STAGES_H

#include <wiglan/stages.h>

/* How many LLRs a struct wiglan_decoder is given. */
size_t stage_llr_count(enum wiglan_code code, size_t data_bits);

#endif

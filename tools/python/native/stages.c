// SPDX-License-Identifier: GPL-2.0
#include "python/native/stages.h"
#include "fec/code.h"

size_t stage_llr_count(enum wiglan_code code, size_t data_bits)
{
	if (code <= WIGLAN_CONV_5_6)
		return conv_coded_bits(code, data_bits + CONV_TAIL_BITS);
	return code_coded_bits(code, data_bits / 8);
}

/* SPDX-License-Identifier: GPL-2.0 */
/* The commands of wiglan-iq. Each takes the arguments from its own name on. */
#ifndef WIGLAN_IQ_COMMANDS_H
#define WIGLAN_IQ_COMMANDS_H

#include "phy/waveforms.h"

int decode_main(int argc, char **argv);
int encode_main(int argc, char **argv);
int measure_main(int argc, char **argv);
int probe_main(int argc, char **argv);
void decode_help(void);
void encode_help(void);
void measure_help(void);
void probe_help(void);

#endif

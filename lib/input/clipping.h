/* SPDX-License-Identifier: GPL-2.0 */
/* Telling the user that a recording is clipped. */
#ifndef INPUT_CLIPPING_H
#define INPUT_CLIPPING_H

#include "input/input.h"

/* Once it has been read. @only_dsss says that there were packets, and all were intact 802.11b. */
void input_note_clipping(const struct input *in, bool only_dsss);

#endif

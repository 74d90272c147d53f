/* SPDX-License-Identifier: GPL-2.0 */
/* What each stage of a receiver made of each burst, as NumPy arrays in a folder. */
#ifndef PHY_STAGE_DUMP_H
#define PHY_STAGE_DUMP_H

#include <wiglan/phy.h>

struct stage_dump;

/* Has @rx, which must have one thread, keep the stages of its last burst for as long as it lasts.
 */
void stage_dump_attach(struct wiglan_rx *rx);

/* Close the dump after a failure too, unless *@dump is NULL. */
int stage_dump_open(struct stage_dump **dump, const char *folder, struct wiglan_error *err);

/* Writes the files of the @burst that @rx has just received from @in. Their names start with
 * @number. */
int stage_dump_write(struct stage_dump *d, uint64_t number, const struct wiglan_rx *rx,
		     const struct wiglan_samples *in, const struct wiglan_burst *burst,
		     struct wiglan_error *err);

/* Removes an earlier run's other files. Returns @status, or else the failure to do that. */
int stage_dump_close(struct stage_dump *d, int status, struct wiglan_error *err);

#endif

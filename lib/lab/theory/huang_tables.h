/* SPDX-License-Identifier: GPL-2.0 */
/* Tables B.1 to B.5 of E. W. Huang, "Circuit-Aware System Design Techniques for Wireless
 * Communication". */
#ifndef LAB_THEORY_HUANG_TABLES_H
#define LAB_THEORY_HUANG_TABLES_H

/* What adaptive modulation needs for @coded_mbps in 150 MHz; NAN unless he prints it. */
double huang_needed_snr_db(int senders, int hearers, double ber, double coded_mbps);

#endif

/* SPDX-License-Identifier: GPL-2.0 */
/* The registers of the AD9361 transceiver that say what it is tuned to. Each has 8 bits. */
#ifndef CARD_AD9361_H
#define CARD_AD9361_H

#define AD9361_REGISTERS    1024
#define AD9361_REFERENCE_HZ 38400000 /* on the M2SDR */

#define AD9361_PRODUCT	     0x037
#define AD9361_PRODUCT_VALUE 0x0a

/*
 * The sample rate is reference * (INTEGER + FRACTION / MODULUS) / 2^DIVIDER, and then divided by
 * each of the receiver's filters.
 */
#define AD9361_RX_FILTERS	  0x003
#define AD9361_RX_FILTERS_HB3	  0x30 /* its decimation, less one */
#define AD9361_RX_FILTERS_HB2	  0x08
#define AD9361_RX_FILTERS_HB1	  0x04
#define AD9361_RX_FILTERS_FIR	  0x03 /* 2 and 3 decimate by 2 and 4 */
#define AD9361_BBPLL_DIVIDER	  0x00a
#define AD9361_BBPLL_DIVIDER_LOG2 0x07
#define AD9361_BBPLL_FRACTION	  0x041 /* three bytes, the highest first */
#define AD9361_BBPLL_INTEGER	  0x044
#define AD9361_BBPLL_MODULUS	  2088960
#define AD9361_BBPLL_STATUS	  0x05e
#define AD9361_BBPLL_LOCKED	  0x80

/* A carrier is reference * SCALE * (INTEGER + FRACTION / MODULUS) / 2^(DIVIDER + 1). */
#define AD9361_RX_SYNTH	      0x231
#define AD9361_TX_SYNTH	      0x271
#define AD9361_SYNTH_INTEGER  0x00 /* 11 bits, the lowest byte first */
#define AD9361_SYNTH_FRACTION 0x02 /* 23 bits, likewise */
#define AD9361_SYNTH_STATUS   0x16
#define AD9361_SYNTH_LOCKED   0x02
#define AD9361_SYNTH_MODULUS  8388593
#define AD9361_DIVIDERS	      0x005
#define AD9361_DIVIDERS_RX    0x0f
#define AD9361_DIVIDERS_TX    0xf0

/* Two bytes, the highest first. Each field's codes stand for 1, 1/2, 1/4 and 2. */
#define AD9361_SCALES	 0x2ab
#define AD9361_SCALES_RX 0x0180
#define AD9361_SCALES_TX 0x000c

/* Each is 9 bits, the lowest byte first. They take effect while UPDATE_NOW is set. */
#define AD9361_ATTENUATION(chain)     (0x073 + 2 * (chain))
#define AD9361_ATTENUATION_STEP_CDB   25
#define AD9361_ATTENUATION_MAX	      359
#define AD9361_ATTENUATION_UPDATE     0x07c
#define AD9361_ATTENUATION_UPDATE_NOW 0x40

/* An index into the gain table of the band. */
#define AD9361_RX_GAIN(chain) (0x109 + 3 * (chain))
#define AD9361_MAX_GAIN_DB    76

#endif

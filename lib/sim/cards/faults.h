/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What only an emulated card has: a vendor-specific capability through which a test in the guest
 * makes it fail. It is in configuration space so that it works with no driver, and behind the
 * driver's back.
 */
#ifndef SIM_CARDS_FAULTS_H
#define SIM_CARDS_FAULTS_H

#define FAULTS_HEADER	    0xa0
#define FAULTS_HEADER_VALUE 0x46240009 /* vendor-specific, the last, 36 bytes, 'F' */
#define FAULTS_ACTIVE	    0xa4       /* the faults below; a reset of the bus clears them */
#define FAULTS_DMA_COUNT    0xa8       /* accesses to the host's memory */
#define FAULTS_FREE_RUNNING 0xac       /* 1 if the air's clock is */
#define FAULTS_WRITE_COUNT  0xb0       /* writes to BAR 0 */

/* Only an M2SDR shows these. */
#define FAULTS_AIR_TIME_US   0xb4
#define FAULTS_SENT_UNTIL_US 0xb8 /* the air time at which it last sent anything but zeros */
#define FAULTS_SENT_SAMPLES  0xbc /* how much it has sent, less the silence between */
#define FAULTS_ATTENUATION   0xc0 /* of its transmitter, in quarters of a dB */

#define FAULTS_OTHER_DEVICE 0x7768

enum card_fault {
	FAULT_LOST_INTERRUPTS = 0x001,
	FAULT_SPURIOUS_INTERRUPTS = 0x002,
	FAULT_STALLED_DMA = 0x004,  /* until STREAM is cleared */
	FAULT_BAD_RESULTS = 0x008,  /* a random result, sequence or clock in each */
	FAULT_BAD_PROGRESS = 0x010, /* a random index, until STREAM is cleared */
	FAULT_UNKNOWN_VERSION = 0x020,
	FAULT_SILENT = 0x040,	  /* its registers read as all ones */
	FAULT_DEAD = 0x080,	  /* so does configuration space, and DMA stops */
	FAULT_POWER_LOSS = 0x100, /* once: it stops, and forgets its queues and the time */
	FAULT_ONE_VECTOR = 0x200,
	FAULT_WONT_STOP = 0x400,
	FAULT_MUTE = 0x800,	      /* it sends zeros */
	FAULT_OTHER_PCI_ID = 0x1000,  /* its device id is FAULTS_OTHER_DEVICE */
	FAULT_STRANGER = 0x2000,      /* its ID register is that of some other hardware */
	FAULT_STALE_DMA = 0x4000,     /* once: it asks to write to the last window's page again */
	FAULT_WRITES_BURSTS = 0x8000, /* it asks to write to each page that it reads */
	FAULT_UNLOCKED_QUEUES = 0x10000, /* their registers can be written while it streams */

	/*
	 * Only an M2SDR has these. Of those above it has LOST_INTERRUPTS, UNKNOWN_VERSION, SILENT,
	 * DEAD, POWER_LOSS and STRANGER.
	 */
	FAULT_TX_SLIP = 0x20000, /* once: the bus stalls, and the TX FIFO runs dry */
	FAULT_RX_SLIP = 0x40000, /* once: it stalls, and the RX FIFO overflows */
	FAULT_UNKNOWN_LAYOUT = 0x80000,
};

#endif

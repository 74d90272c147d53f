/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The registers of the LiteX M2SDR's gateware, as released in May 2026. The driver, the daemon and
 * the emulation use this; it is not an interface for other programs.
 *
 * Registers are 32-bit words. One of 64 bits has its high word first.
 */
#ifndef CARD_M2SDR_H
#define CARD_M2SDR_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* These ids are the defaults of Xilinx's PCIe core, so many other cards have them too. */
#define M2SDR_PCI_VENDOR 0x10ee
#define M2SDR_PCI_DEVICE 0x7022
#define M2SDR_PCI_CLASS	 0x0d10
#define M2SDR_BAR_SIZE	 0x100000

#define M2SDR_RESET	0x0000 /* of the FPGA's logic, and with it of the AD9361 */
#define M2SDR_SCRATCH	0x0004
#define M2SDR_ICAP_DONE 0x100c
#define M2SDR_SERIAL	0x2800 /* 64 bits */

#define M2SDR_IDENTIFIER       0x4000 /* a string, with one character in each word */
#define M2SDR_IDENTIFIER_SIZE  256
#define M2SDR_IDENTIFIER_START "LiteX-M2SDR SoC"
/* How the emulation's ends. In lockstep its clock waits at the horizon, as the daemon must know. */
#define M2SDR_EMULATED	  "emulated by wiglan-air"
#define M2SDR_IN_LOCKSTEP " in lockstep"

#define M2SDR_IRQ_ENABLE  0x5800
#define M2SDR_IRQ_CLEAR	  0x5804
#define M2SDR_IRQ_PENDING 0x5808
#define M2SDR_IRQ_TX	  0x00000001
#define M2SDR_IRQ_RX	  0x00000002

/* The two DMA engines. Each keeps its descriptors in a table in the card. */
#define M2SDR_RX	  0x6000
#define M2SDR_TX	  0x6020
#define M2SDR_ENGINE_SIZE 0x20
#define M2SDR_TABLE_SIZE  256

#define M2SDR_DMA_ENABLE       0x00
#define M2SDR_DMA_ENABLE_ON    0x00000001
#define M2SDR_DMA_ENABLE_IDLE  0x00000002
#define M2SDR_DMA_LENGTH       0x04
#define M2SDR_DMA_LENGTH_BYTES 0x00ffffff
#define M2SDR_DMA_LENGTH_QUIET 0x01000000 /* the descriptor raises no interrupt */
#define M2SDR_DMA_LENGTH_WHOLE 0x02000000 /* the end of a frame does not cut it short */
#define M2SDR_DMA_ADDRESS_LOW  0x08
#define M2SDR_DMA_ADDRESS_HIGH 0x0c /* a write appends the descriptor */
#define M2SDR_DMA_LOOP	       0x10 /* 1: a finished descriptor goes back to the table's end */
#define M2SDR_DMA_PROGRESS     0x14 /* in a loop, the lap and index of the last one finished */
#define M2SDR_DMA_PROGRESS_LAP 0xffff0000
#define M2SDR_DMA_PROGRESS_AT  0x0000ffff
#define M2SDR_DMA_LEVEL	       0x18
#define M2SDR_DMA_FLUSH	       0x1c

#define M2SDR_DMA_LOOPBACK   0x6040
#define M2SDR_START	     0x6044 /* 1 starts both directions of the stream on the same sample */
#define M2SDR_START_AT_PULSE 0x6048

/* The FIFOs between the engines and the radio. A sticky level is TX's least, or RX's greatest. */
#define M2SDR_TX_FIFO	    0x604c
#define M2SDR_TX_FIFO_LEVEL 0x6050
#define M2SDR_RX_FIFO	    0x6054
#define M2SDR_RX_FIFO_LEVEL 0x6058
#define M2SDR_FIFO_BYTES    0x00ffffff
#define M2SDR_FIFO_STICKY   0x80000000
#define M2SDR_FIFO_DEPTH    8192

#define M2SDR_VERSION	    0x6800
#define M2SDR_VERSION_MAJOR 0xffff0000
#define M2SDR_VERSION_MINOR 0x0000ffff
#define M2SDR_FEATURES	    0x6804
#define M2SDR_FEATURES_PCIE 0x00000001
#define M2SDR_PCIE_LINK	    0x6808

/* A count of nanoseconds, from the same oscillator as the samples. */
#define M2SDR_TIME_CONTROL	 0x8800
#define M2SDR_TIME_CONTROL_RUN	 0x00000001
#define M2SDR_TIME_CONTROL_LATCH 0x00000002
#define M2SDR_TIME		 0x8804 /* 64 bits */
#define M2SDR_TIME_STEP		 0x881c

/* The I2C bus of the Si5351, which makes the reference clock. */
#define M2SDR_I2C_FIRST	   0xa000
#define M2SDR_I2C_SETTINGS 0xa008
#define M2SDR_I2C_ADDRESS  0xa00c
#define M2SDR_I2C_DATA	   0xa010
#define M2SDR_I2C_STATUS   0xa014
#define M2SDR_I2C_LAST	   0xa028

#define M2SDR_TX_HEADERS      0xb800
#define M2SDR_TX_FRAME_WORDS  0xb804
#define M2SDR_RX_HEADERS      0xb808
#define M2SDR_RX_FRAME_WORDS  0xb80c
#define M2SDR_STREAM_LOOPBACK 0x10800

/* The AD9361's pins and its data port. */
#define M2SDR_CHIP_PINS	   0xc000
#define M2SDR_CHIP_PINS_ON 0x00000003 /* out of reset, and enabled */
#define M2SDR_CHIP_FORMAT  0xc00c     /* 0 is 12 bits in 16 */

/* Gateware from July 2026 on has the rest of these M2SDR_CHIP_SHIFT bytes higher. */
#define M2SDR_CHIP_SHIFT	12
#define M2SDR_SPI_CONTROL	0xc010
#define M2SDR_SPI_CONTROL_START 0x00001801 /* a transfer of 24 bits */
#define M2SDR_SPI_STATUS	0xc014
#define M2SDR_SPI_STATUS_DONE	0x00000001
#define M2SDR_SPI_OUT		0xc018
#define M2SDR_SPI_OUT_WRITE	0x00800000
#define M2SDR_SPI_OUT_REGISTER	0x0003ff00
#define M2SDR_SPI_OUT_VALUE	0x000000ff
#define M2SDR_SPI_IN		0xc01c
#define M2SDR_CHIP_PORT		0xc020 /* 0 is two channels, and no loopback */
#define M2SDR_CHIP_TEST		0xc024 /* 0 is no test sequence */
#define M2SDR_CHIP_LAST		0xc048

/* A word of the stream is one sample of both chains: I, Q, I, Q, each in the low 12 of 16 bits. */
#define M2SDR_CHAINS	     2
#define M2SDR_WORD_BYTES     8
#define M2SDR_CONVERTER_BITS 12

/* The TX engine fetches at most this many words before their time. */
#define M2SDR_READ_AHEAD 3072

/* With no attenuation, both chains together send this from samples of -15 dBFS. */
#define M2SDR_MAX_POWER_CDBM (-500)

/* The one ioctl that the vendor's set-up program needs. Its node is the card's with this suffix. */
struct m2sdr_access {
	__u32 offset;
	__u32 value;
	__u8 write;
};

#define M2SDR_IOC_ACCESS  _IOWR('S', 0, struct m2sdr_access)
#define M2SDR_NODE_SUFFIX "-rf"

#endif

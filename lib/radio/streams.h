/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a card does in hardware, done by two threads over a SoapySDR device's streams. The reader
 * receives all the time, and cuts each window from the stream by its timestamps. The writer sends
 * each burst at its time. Both work from the same rings as a card, so neither waits for the other
 * or for the PHY.
 */
#ifndef RADIO_STREAMS_H
#define RADIO_STREAMS_H

#include "radio/stream_work.h"

/* Each starts or stops both threads. The second is harmless if they are not running. */
int streams_start(struct streams *s, struct wiglan_error *err);
void streams_stop(struct streams *s);

/* Tells the threads of new descriptors. Fails if the radio has. */
int streams_kick(struct streams *s, uint64_t horizon, struct wiglan_error *err);

#endif

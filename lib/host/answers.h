/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The daemon's answers to queries and commands. One that is too long for a message goes out in
 * pages: each but the last carries a cursor, which the asker sends back for the next.
 */
#ifndef HOST_ANSWERS_H
#define HOST_ANSWERS_H

#include "host/message.h"

#define ANSWERS_KEPT	 8
#define ANSWER_MAX_PAGES 256
#define ANSWER_MAX_BYTES ((size_t)ANSWER_MAX_PAGES * WIGLAN_MAX_TEXT)

struct control_handler;

/* The newest long answers whose last page has not been asked for. */
struct answers {
	struct kept_answer {
		char *text;
		size_t length;
		uint32_t first_cursor;
		bool privileged;
	} kept[ANSWERS_KEPT];
	uint32_t count;
};

/* Adds to @reply the page that @request asks for, and the cursor of the next. */
int answers_reply(struct answers *answers, const struct control_handler *handler,
		  const struct message *request, bool privileged, struct nl_msg *reply,
		  struct wiglan_error *err);
void answers_release(struct answers *answers);

#endif

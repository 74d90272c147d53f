// SPDX-License-Identifier: GPL-2.0
/* Saving results, and reading them back to resume. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <isa-l/crc.h>

#include "base/input.h"
#include "io/report/table.h"
#include "io/table/lines.h"
#include "lab/sweep/results.h"

#define FORMAT_VERSION 1
#define LINE_SIZE      (1 << 20)
#define MAX_COLUMNS    4096

/* What may be the name of an input file, or NULL: each option, the config, and then each word. */
static const char *file_named(const struct request *r, size_t index)
{
	enum key_type type;

	if (index > REQUEST_MAX_OPTIONS)
		return r->words[index - REQUEST_MAX_OPTIONS - 1];
	if (index == REQUEST_MAX_OPTIONS)
		return r->config;
	if (!r->options[index])
		return NULL;
	type = r->experiment->keys[index].type;
	return type == KEY_TEXT || type == KEY_PATH ? r->options[index] : NULL;
}

int results_check_inputs(const struct request *r, const char *path, struct wiglan_error *err)
{
	struct stat output, input;

	if (stat(path, &output))
		return 0;
	for (const struct input *held = inputs_held(); held; held = held->next)
		if (held->about.st_dev == output.st_dev && held->about.st_ino == output.st_ino)
			return refuse(err, "%s is an input, and would be overwritten", path);
	for (size_t i = 0; i <= REQUEST_MAX_OPTIONS + r->word_count; i++)
		if (file_named(r, i) && !stat(file_named(r, i), &input) &&
		    input.st_dev == output.st_dev && input.st_ino == output.st_ino)
			return refuse(err, "%s is an input, and would be overwritten", path);
	return 0;
}

static uint32_t sum_text(uint32_t sum, const char *text)
{
	return crc32_gzip_refl(sum, (const uint8_t *)text, strlen(text) + 1);
}

static uint32_t sum_request(const struct request *r)
{
	uint32_t sum = sum_text(sum_text(0, WIGLAN_VERSION), r->experiment->name);

	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++) {
		sum = sum_text(sum, axis->key->name);
		for (size_t i = 0; i < axis->range.count; i++)
			sum = sum_text(sum, axis->range.values[i]);
	}
	for (size_t i = 0; i < r->word_count; i++)
		sum = sum_text(sum, r->words[i]);
	if (r->comparison.alone)
		sum = sum_text(sum, "plugin-only");
	return inputs_sum(sum);
}

static void write_point(struct results *results, const json_t *rows, FILE *out)
{
	for (size_t i = 0, count = json_array_size(rows); i < count; i++) {
		json_t *row = json_copy(json_array_get(rows, i));

		row_text(row, "sweep", results->sweep);
		row_whole(row, "point", (int64_t)results->points);
		row_whole(row, "rows_left", (int64_t)(count - 1 - i));
		if (results->csv)
			table_write_csv(row, &results->heading, out);
		else
			json_print_line(row, out);
		json_decref(row);
	}
	results->points++;
}

/* Reading a file back, perhaps as a spreadsheet has saved it. */
struct resumption {
	struct lines lines;
	struct cells heading, row;
	struct cell cells[2][MAX_COLUMNS];
	char heading_text[LINE_SIZE + 1];
	size_t sweep_column;

	json_t *point; /* the rows of the next one, so far */
	json_t *rows;  /* of those that are whole */
	FILE *copy;    /* the same, as a sweep writes them */
};

static bool take_heading(struct resumption *r)
{
	const char *line = r->lines.line;

	if (!strstr(line, "rows_left") || !strstr(line, "sweep"))
		return false;
	memcpy(r->heading_text, line, strlen(line) + 1);
	cells_split_as_fits(&r->heading, r->heading_text);
	for (r->sweep_column = 0; r->sweep_column < r->heading.filled; r->sweep_column++)
		if (!strncmp(r->heading.cell[r->sweep_column].text, "sweep", strlen("sweep")))
			break;
	return true;
}

/* A sweep quotes all of its text, and none of its heading. */
static json_t *parse_csv(struct resumption *r)
{
	cells_split(&r->row, r->lines.line, r->heading.separator);
	return table_read_csv(&r->heading, &r->row,
			      r->sweep_column < r->row.count &&
				      r->row.cell[r->sweep_column].quoted &&
				      !r->heading.cell[r->sweep_column].quoted);
}

static int read_row(struct results *results, struct resumption *r, struct wiglan_error *err)
{
	json_t *row = !results->csv	? json_loads(r->lines.line, 0, NULL) :
		      r->heading.filled ? parse_csv(r) :
					  NULL;
	double index, rows_left;
	const char *sweep;

	json_array_append_new(r->point, row);
	if (json_unpack(row, "{ss sF sF}", "sweep", &sweep, "point", &index, "rows_left",
			&rows_left))
		return fail(err, EINVAL, "it is not a row of results, in %s as a sweep writes it",
			    results->csv ? "CSV" : "JSON");
	if (strcmp(sweep, results->sweep) != 0)
		return refuse(err, "it was made with other options, input files or version");
	if (index != (double)results->points)
		return fail(err, EINVAL, "point %zu should be here", results->points);
	json_object_del(row, "sweep");
	json_object_del(row, "point");
	json_object_del(row, "rows_left");
	if (rows_left)
		return 0;
	write_point(results, r->point, r->copy);
	json_array_extend(r->rows, r->point);
	json_array_clear(r->point);
	return 0;
}

static int read_lines(struct results *results, struct resumption *r, struct wiglan_error *err)
{
	int status;

	while ((status = lines_next(&r->lines, err)) > 0) {
		const char *line = r->lines.line;

		if (!line[strspn(line, " \t,;")] || (results->csv && take_heading(r)))
			continue;
		status = read_row(results, r, err);
		/* A last line with no end is ours, cut short, only if others came before it. */
		if (status == -EINVAL && !r->lines.ended && !r->lines.cut && r->lines.number > 1)
			return 0;
		if (status) {
			error_prefix(err, "line %zu", r->lines.number);
			break;
		}
	}
	return status;
}

/* Leaves the file at the end of @text. What already agrees with that is not touched. */
static int rewrite(struct results *results, const char *text, size_t bytes,
		   struct wiglan_error *err)
{
	size_t same = 0;

	while (same < bytes && getc(results->file) == (unsigned char)text[same])
		same++;
	errno = same < bytes ? posix_fallocate(fileno(results->file), 0, (off_t)bytes) : 0;
	if (errno || fseeko(results->file, (off_t)same, SEEK_SET) ||
	    fwrite(text + same, 1, bytes - same, results->file) != bytes - same ||
	    fflush(results->file))
		return fail_errno(err, "it cannot be written again");
	return 0;
}

static int resume(struct results *results, json_t *rows, struct wiglan_error *err)
{
	struct pool pool = { 0 };
	struct resumption *r = pool_alloc(&pool, 1, sizeof(*r));
	struct byte_stream stream;
	int status = stream_open_fd(&stream, dup(fileno(results->file)), err);
	char *text = NULL;
	size_t bytes = 0;

	if (!status && (!r || !(r->copy = open_memstream(&text, &bytes))))
		status = fail(err, ENOMEM, "no memory to read it");
	if (!status) {
		r->heading = (struct cells){ r->cells[0], MAX_COLUMNS };
		r->row = (struct cells){ r->cells[1], MAX_COLUMNS };
		r->point = json_array();
		r->rows = rows;
		status = lines_open(&r->lines, &pool, &stream, LINE_SIZE, err);
		if (!status)
			status = read_lines(results, r, err);
		json_decref(r->point);
		if (fclose(r->copy) && !status)
			status = fail(err, ENOMEM, "no memory to read it");
	}
	if (!status)
		status = rewrite(results, text, bytes, err);
	if (status)
		error_prefix(err, "%s cannot be resumed", results->path);
	free(text);
	stream_close(&stream);
	pool_release(&pool);
	return status;
}

int results_open(struct results *results, const struct request *r, enum results_mode mode,
		 json_t *rows, struct wiglan_error *err)
{
	int status = results_check_inputs(r, results->path, err), fd;

	if (!status)
		status = output_open_in_place(&results->output, results->path, err);
	if (status)
		return status;
	results->file = results->output.file;
	fd = fileno(results->file);
	if (mode == RESULTS_NEW && results->output.claim->exists)
		return refuse(err, "%s exists; give --resume or --overwrite", results->path);
	if (flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		return fail(err, EBUSY, "another sweep is writing %s", results->path);

	snprintf(results->sweep, sizeof(results->sweep), "v%d-%08x", FORMAT_VERSION,
		 sum_request(r));
	if (mode == RESULTS_RESUME)
		status = resume(results, rows, err);
	if (!status && ftruncate(fd, ftello(results->file)))
		return fail_errno(err, "%s", results->path);
	return status;
}

int results_append(struct results *results, const json_t *rows, struct wiglan_error *err)
{
	write_point(results, rows, results->file);
	if (fflush(results->file) || ferror(results->file) || fdatasync(fileno(results->file)))
		return fail_errno(err, "%s", results->path);
	return 0;
}

void results_close(struct results *results)
{
	if (results->file)
		output_close(&results->output, 0, NULL);
	free(results->heading);
}

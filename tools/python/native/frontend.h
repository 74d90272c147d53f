/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The emulator's front end, for wiglan.frontend, and its calibration, for wiglan.predistortion.
 * Complex values are pairs of floats.
 */
#ifndef PYTHON_FRONTEND_H
#define PYTHON_FRONTEND_H

#include <stdbool.h>
#include <stdint.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>

struct amplifier;
struct py_calibration;
struct py_frontend;

struct amplifier *py_amplifier_create(const char *const *keywords, struct wiglan_error *err);
void py_amplifier_destroy(struct amplifier *a);
float py_amplifier_saturation(const struct amplifier *a);

/* In place. @scratch has room for as many. */
void py_amplifier_apply(const struct amplifier *a, float *samples, float *scratch, size_t count);

struct py_frontend *py_frontend_create(const char *const *keywords, double rate_hz,
				       double txpower_dbm, uint64_t seed, struct wiglan_error *err);
void py_frontend_destroy(struct py_frontend *f);
bool py_frontend_warn(const struct py_frontend *f, struct wiglan_error *warning);

/*
 * Both take a row of @count samples for each antenna. The first writes a sample of every antenna
 * for each @oversampling of those, and the second for each.
 */
int py_frontend_transmit(struct py_frontend *f, const float *rows, size_t count,
			 unsigned int oversampling, double time_s, float *out,
			 struct wiglan_error *err);
int py_frontend_receive(struct py_frontend *f, float *rows, size_t count, double time_s,
			float noise_rms, uint64_t seed, float *out, struct wiglan_error *err);

struct py_transmitter_figures {
	double evm_db, adjacent_dbc, mask_margin_db, crosstalk_db, image_db, dc_dbc;
};

struct py_calibration_report {
	unsigned int parts, oversampling;
	double backoff_db;
	struct py_transmitter_figures before, after;
};

/* NULL after the last of the parts that can be asked for. */
const char *py_correction_part_name(unsigned int part);

/* @parts has a bit for each. */
struct py_calibration *py_calibrate(struct py_frontend *f, unsigned int parts,
				    unsigned int oversampling, double most_backoff_db,
				    struct py_calibration_report *report, struct wiglan_error *err);
void py_calibration_destroy(struct py_calibration *c);
void py_calibration_apply(struct py_calibration *c, const struct wiglan_samples *in,
			  const struct wiglan_samples *out);

#endif

// SPDX-License-Identifier: GPL-2.0
/* The air as a SoapySDR device: "driver=wiglan,air=SOCKET,radio=NAME". SoapySDR demands C++. */
#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <stdexcept>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

extern "C" {
#include "soapy-air/habits.h"
}

namespace
{

using Kwargs = SoapySDR::Kwargs;
using Names = std::vector<std::string>;
using Guard = std::lock_guard<std::mutex>;
using Control = double device_controls::*;

std::string argument(const Kwargs &arguments, const char *key, const char *fallback)
{
	return arguments.count(key) ? arguments.at(key) : fallback;
}

device_stream *stream_of(SoapySDR::Stream *stream)
{
	return reinterpret_cast<device_stream *>(stream);
}

std::string choice(const Kwargs &arguments, const char *key, const Names &words)
{
	std::string word = argument(arguments, key, words[0].c_str()), list;

	for (const std::string &known : words) {
		if (word == known)
			return word;
		list += (list.empty() ? "" : ", ") + known;
	}
	throw std::runtime_error(std::string(key) + " must be one of " + list);
}

/* Returns NULL for the air as it is. */
const model *find_model(const Kwargs &arguments)
{
	Names names = { "air" };

	for (const model *m = models; m->name; m++)
		names.push_back(m->name);
	auto at = std::find(names.begin(), names.end(), choice(arguments, "like", names));

	return at == names.begin() ? nullptr : &models[at - names.begin() - 1];
}

template <typename Entry, size_t size> Names names_of(const Entry (&entries)[size])
{
	Names names;

	for (size_t i = 0; i < size && entries[i].name; i++)
		names.push_back(entries[i].name);
	return names;
}

template <typename Entry, size_t size>
size_t index_of(const Entry (&entries)[size], const std::string &name)
{
	Names names = names_of(entries);
	auto at = std::find(names.begin(), names.end(), name);

	if (at == names.end())
		throw std::runtime_error("there is no " + name);
	return at - names.begin();
}

/* As on the card, one frequency, rate and pair of gains serve all channels. */
class Air : public SoapySDR::Device
{
      public:
	explicit Air(const Kwargs &arguments)
	    : timestamps(choice(arguments, "timestamps", { "on", "off", "stuck" })),
	      power_is_stuck(choice(arguments, "power", { "free", "stuck" }) == "stuck")
	{
		std::string name = argument(arguments, "radio", "soapy");
		const model *like = find_model(arguments);
		wiglan_error err;

		if (!arguments.count("air"))
			throw std::runtime_error("give air=SOCKET, the socket of wiglan-air");
		device.reset(device_open(arguments.at("air").c_str(), name.c_str(), &err));
		if (!device)
			throw std::runtime_error(err.text);
		antennas = device_limits(device.get(), &least, &most);
		radio = like ? *like : plain_model();
		if (like)
			quirks.reset(
				habits_create(device.get(), like, std::hash<std::string>()(name)));
		if (like && !quirks)
			throw std::bad_alloc();
		antennas = std::min(antennas, radio.channels);
		most.freq_hz = std::min(most.freq_hz, radio.highest_hz);
		controls.freq_hz = std::min(controls.freq_hz, most.freq_hz);
		listed_rate_hz = radio.first_master_clock_hz ?: most.rate_hz;
		for (int direction : { SOAPY_SDR_TX, SOAPY_SDR_RX })
			for (size_t i = 0; i < MODEL_ELEMENTS; i++)
				gains[direction][i] = radio.paths[direction].elements[i].first_db;
		apply();
	}

	std::string getDriverKey() const override
	{
		return radio.driver;
	}

	std::string getHardwareKey() const override
	{
		return "air";
	}

	Kwargs getHardwareInfo() const override
	{
		return { { "wiglan-clock",
			   device_is_lockstep(device.get()) ? "lockstep" : "free" } };
	}

	size_t getNumChannels(int) const override
	{
		return antennas;
	}

	bool getFullDuplex(int, size_t) const override
	{
		return !radio.half_duplex;
	}

	Names listAntennas(int direction, size_t) const override
	{
		return names_of(radio.paths[direction].ports);
	}

	std::string getAntenna(int direction, size_t) const override
	{
		Guard guard(lock);

		return radio.paths[direction].ports[ports[direction]].name;
	}

	void setAntenna(int direction, size_t, const std::string &name) override
	{
		Guard guard(lock);

		ports[direction] = quirks ? index_of(radio.paths[direction].ports, name) : 0;
		apply();
	}

	Names listGains(int direction, size_t) const override
	{
		return names_of(radio.paths[direction].elements);
	}

	/* SoapySDR's own overall gain counts from 0, and ours is the sum of the elements. */
	SoapySDR::Range getGainRange(int direction, size_t channel) const override
	{
		return { lowest_gain(direction),
			 lowest_gain(direction) +
				 Device::getGainRange(direction, channel).maximum() };
	}

	void setGain(int direction, size_t channel, double db) override
	{
		check(db, getGainRange(direction, channel), "gain");
		Device::setGain(direction, channel, db - lowest_gain(direction));
	}

	double getGain(int direction, size_t channel) const override
	{
		return lowest_gain(direction) + Device::getGain(direction, channel);
	}

	SoapySDR::Range getGainRange(int direction, size_t, const std::string &name) const override
	{
		const auto &elements = radio.paths[direction].elements;
		const model_element &e = elements[index_of(elements, name)];

		return { e.least_db, e.most_db, e.step_db };
	}

	void setGain(int direction, size_t channel, const std::string &name, double db) override
	{
		SoapySDR::Range range = getGainRange(direction, channel, name);
		Guard guard(lock);

		check(db, range, "gain");
		if (range.step())
			db = std::max(std::floor(db / range.step()) * range.step(),
				      range.minimum());
		if (direction == SOAPY_SDR_RX || !power_is_stuck)
			gains[direction][index_of(radio.paths[direction].elements, name)] = db;
		apply();
	}

	double getGain(int direction, size_t, const std::string &name) const override
	{
		Guard guard(lock);

		return gains[direction][index_of(radio.paths[direction].elements, name)];
	}

	Names listFrequencies(int, size_t) const override
	{
		return { "RF" };
	}

	SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string &) const override
	{
		return { range(&device_controls::freq_hz) };
	}

	void setFrequency(int, size_t, const std::string &, double hz, const Kwargs &) override
	{
		set(&device_controls::freq_hz, std::round(hz / 1e3) * 1e3, "frequency");
	}

	double getFrequency(int, size_t, const std::string &) const override
	{
		return get(&device_controls::freq_hz);
	}

	SoapySDR::RangeList getSampleRateRange(int, size_t) const override
	{
		return { { least.rate_hz, listed_rate_hz } };
	}

	void setSampleRate(int, size_t, double hz) override
	{
		set(&device_controls::rate_hz, std::round(hz), "sample rate");
		listed_rate_hz = std::max(listed_rate_hz, hz);
	}

	double getSampleRate(int, size_t) const override
	{
		return get(&device_controls::rate_hz);
	}

	SoapySDR::RangeList getBandwidthRange(int, size_t) const override
	{
		if (!radio.widest_listed_filter_hz)
			return {};
		return { { 200e3, radio.widest_listed_filter_hz } };
	}

	void setBandwidth(int direction, size_t, double hz) override
	{
		filters_hz[direction] = hz;
	}

	double getBandwidth(int direction, size_t) const override
	{
		return filters_hz[direction];
	}

	bool hasHardwareTime(const std::string &what) const override
	{
		return has_time() && what.empty();
	}

	long long getHardwareTime(const std::string &) const override
	{
		return has_time() ? device_time_ns(device.get()) : 0;
	}

	Names getStreamFormats(int, size_t) const override
	{
		return { SOAPY_SDR_CS16, SOAPY_SDR_CF32 };
	}

	std::string getNativeStreamFormat(int, size_t, double &full_scale) const override
	{
		full_scale = 32768;
		return SOAPY_SDR_CS16;
	}

	SoapySDR::Stream *setupStream(int direction, const std::string &format,
				      const std::vector<size_t> &channels,
				      const Kwargs &arguments) override
	{
		device_stream &stream = streams[direction == SOAPY_SDR_RX];
		auto absent = [this](size_t channel) { return channel >= antennas; };

		if (stream.channel_count)
			throw std::runtime_error("there is one stream in each direction");
		if (format != SOAPY_SDR_CS16 && format != SOAPY_SDR_CF32)
			throw std::runtime_error("the format must be CS16 or CF32");
		if (channels.size() > antennas ||
		    std::any_of(channels.begin(), channels.end(), absent))
			throw std::runtime_error("the radio has " + std::to_string(antennas) +
						 " channels");
		stream = { direction, format == SOAPY_SDR_CS16 ? WIGLAN_CS16 : WIGLAN_CF32,
			   std::max<size_t>(channels.size(), 1) };
		std::copy(channels.begin(), channels.end(), stream.channels);
		stamps_stuck[direction] = timestamps == "stuck" ||
					  (radio.asked_for_stamps && stream.channel_count > 1 &&
					   argument(arguments, "meta", "") != "meta");
		return reinterpret_cast<SoapySDR::Stream *>(&stream);
	}

	void closeStream(SoapySDR::Stream *stream) override
	{
		*stream_of(stream) = {};
	}

	size_t getStreamMTU(SoapySDR::Stream *) const override
	{
		return radio.mtu;
	}

	int activateStream(SoapySDR::Stream *stream, int flags, long long time_ns,
			   size_t count) override
	{
		int direction = stream_of(stream)->direction;

		if (flags & SOAPY_SDR_HAS_TIME && !has_time())
			return SOAPY_SDR_NOT_SUPPORTED;
		if (radio.half_duplex && streams[direction != SOAPY_SDR_RX].channel_count)
			return SOAPY_SDR_STREAM_ERROR;
		if (quirks)
			habits_restart(quirks.get(), direction);
		return device_activate(device.get(), stream_of(stream), flags, time_ns, count);
	}

	int deactivateStream(SoapySDR::Stream *stream, int flags, long long) override
	{
		if (flags)
			return SOAPY_SDR_NOT_SUPPORTED;
		device_deactivate(device.get(), stream_of(stream));
		return 0;
	}

	int readStream(SoapySDR::Stream *stream, void *const *rows, size_t count, int &flags,
		       long long &time_ns, long wait_us) override
	{
		device_stream *from = stream_of(stream);
		int result = quirks ? habits_read(quirks.get(), from, rows, count, &flags, &time_ns,
						  wait_us) :
				      device_read(device.get(), from, rows, count, &flags, &time_ns,
						  wait_us);

		if (!has_time())
			flags &= ~SOAPY_SDR_HAS_TIME;
		if (stamps_stuck[SOAPY_SDR_RX])
			time_ns = 0;
		return result;
	}

	int writeStream(SoapySDR::Stream *stream, const void *const *rows, size_t count, int &flags,
			long long time_ns, long wait_us) override
	{
		bool timed = has_time() && !stamps_stuck[SOAPY_SDR_TX];
		int usable = timed ? flags : flags & ~SOAPY_SDR_HAS_TIME;
		device_stream *to = stream_of(stream);

		return quirks ? habits_write(quirks.get(), to, rows, count, usable, time_ns,
					     wait_us) :
				device_write(device.get(), to, rows, count, usable, time_ns,
					     wait_us);
	}

	int readStreamStatus(SoapySDR::Stream *stream, size_t &channels, int &flags, long long &,
			     long wait_us) override
	{
		if (stream_of(stream)->direction == SOAPY_SDR_RX)
			return SOAPY_SDR_NOT_SUPPORTED;
		channels = (1u << antennas) - 1;
		return quirks ? habits_status(quirks.get(), &flags, wait_us) :
				device_status(device.get(), &flags, wait_us);
	}

      private:
	std::unique_ptr<air_device, decltype(&device_close)> device{ nullptr, device_close };
	std::unique_ptr<habits, decltype(&habits_destroy)> quirks{ nullptr, habits_destroy };
	const std::string timestamps;
	const bool power_is_stuck;
	model radio;
	size_t antennas;
	device_stream streams[2] = {};
	device_controls least, most, controls = { 5250e6, 20e6 };
	double listed_rate_hz;
	mutable std::mutex lock;

	/* By direction. */
	size_t ports[2] = {};
	double gains[2][MODEL_ELEMENTS], filters_hz[2] = {};
	bool stamps_stuck[2] = {};

	/* Its transmitter's gain is its power in dBm. */
	model plain_model() const
	{
		model m = { "air", "wiglan", {}, antennas, most.freq_hz, DEVICE_MTU };

		m.paths[SOAPY_SDR_TX] = { { { "TRX" } },
					  { { "RF", least.power_dbm, most.power_dbm, 0, 1, 0 } } };
		m.paths[SOAPY_SDR_RX] = { { { "TRX" } }, { { "RF", 0, most.gain_db, 0, 1, 30 } } };
		m.timestamps = true;
		return m;
	}

	bool has_time() const
	{
		return radio.timestamps && timestamps != "off";
	}

	double lowest_gain(int direction) const
	{
		double sum = 0;

		for (const model_element &e : radio.paths[direction].elements)
			sum += e.least_db;
		return sum;
	}

	/* Beyond the air's own range, power and gain stay at its end. The lock must be held. */
	void apply()
	{
		double power_dbm = most.power_dbm, gain_db = 0;
		bool connected[2];

		for (size_t i = 0; i < MODEL_ELEMENTS; i++) {
			const model_element &tx = radio.paths[SOAPY_SDR_TX].elements[i],
					    &rx = radio.paths[SOAPY_SDR_RX].elements[i];
			double full_db = i ? tx.first_db : tx.worth > 0 ? tx.most_db : tx.least_db;

			power_dbm += tx.worth * (gains[SOAPY_SDR_TX][i] - full_db);
			gain_db += rx.worth * (gains[SOAPY_SDR_RX][i] - rx.least_db);
		}
		controls.power_dbm = std::clamp(power_dbm, least.power_dbm, most.power_dbm);
		controls.gain_db = std::min(gain_db, most.gain_db);
		device_control(device.get(), &controls);

		for (int direction : { SOAPY_SDR_TX, SOAPY_SDR_RX }) {
			const model_port &port = radio.paths[direction].ports[ports[direction]];

			connected[direction] =
				controls.freq_hz >= port.from_hz && controls.freq_hz <= port.to_hz;
		}
		if (quirks)
			habits_control(quirks.get(), &controls, connected);
	}

	static void check(double value, const SoapySDR::Range &range, const std::string &name)
	{
		if (!(value >= range.minimum() && value <= range.maximum()))
			throw std::runtime_error("the " + name + " is out of range");
	}

	SoapySDR::Range range(Control control) const
	{
		return { least.*control, most.*control };
	}

	double get(Control control) const
	{
		Guard guard(lock);

		return controls.*control;
	}

	void set(Control control, double value, const std::string &name)
	{
		Guard guard(lock);

		check(value, range(control), name);
		controls.*control = value;
		apply();
	}
};

/* An air is never searched for: it is found only where the arguments say that it is. */
SoapySDR::KwargsList find(const Kwargs &arguments)
{
	return arguments.count("air") ? SoapySDR::KwargsList{ arguments } : SoapySDR::KwargsList{};
}

SoapySDR::Device *make(const Kwargs &arguments)
{
	return new Air(arguments);
}

const SoapySDR::Registry registration("wiglan", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

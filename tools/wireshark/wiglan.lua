-- SPDX-License-Identifier: GPL-2.0
-- A Wireshark dissector for the messages of Documentation/mac.md, as monitor mode and
-- `wiglan-iq decode --pcap` carry them: behind the EtherType 0x88b5, and followed by their CRC.

local wiglan = Proto("wiglan", "wiglan MAC")
local cut_short = ProtoExpert.new("wiglan.short", "The message ends too soon",
	expert.group.MALFORMED, expert.severity.ERROR)
local ethernet = Dissector.get("eth_withoutfcs")

local ETHERTYPE, CRC_BYTES, DATA_HEADER_BYTES, UNIT = 0x88b5, 4, 5, 16
local TYPES = { "Beacon", "Report", "Data", "Plan", "Join", "Channel", "Partner", "Nothing", "Plan",
	"Dot11", "Announcement", "Fragment", "Knock" }
local FIRST_PLAN = 4 -- the type that plans had in version 1
local SLOTS = { [0] = "request", "up", "down", "direct", "shared up", "shared down", "report", "training" }
local VERDICTS = { [0] = "joined", "full", "not allowed", "stranger", "too far" }
local NAMES = {
	type = TYPES, slot = SLOTS, verdict = VERDICTS,
	band = { [0] = "full", "half", "quarter" },
	mimo = { [0] = "spreading", "space-time code", "eigenmodes" },
	stage = { [0] = "none", "listening", "sending" },
	reservation = { [0] = "none", "granted", "no room", "too soon" },
	code = { [0] = "conv-1/2", "conv-2/3", "conv-3/4", "conv-5/6", "ldpc-1/2", "ldpc-2/3", "ldpc-3/4",
		"ldpc-5/6", "none", "rs-251", "rs-247", "rs-241", "rs-239", "rs-223", "rs-187" },
}

-- Each name is a display filter, such as wiglan.session.
local fields = { address = ProtoField.ether("wiglan.address", "address") }
for name in ([[type network epoch frame period start samples lead dozing antennas idle_frames rate_hz bins
	prefix beacon_samples slot node reach rounds bits symbols retraining modulo code attenuation_db verdict
	session reservation stage partner oldest policy plan ack_valid ack_first ack_frame ack_partial missing
	received symbol_bits least_samples bytes least_bytes alone band reserve_mbps reserve_ms partner_heard
	drained token sequence life_frames streams mimo lengthening version payload_bins
	primary_mhz length lent low_peaks longer offset dot11 freq_khz
	restart_frame group held claimed around wanted]]):gmatch("%S+") do
	fields[name] = ProtoField.uint32("wiglan." .. name, (name:gsub("_", " ")), base.DEC, NAMES[name])
end
for name in ("request_dbm snr_db advance duty drift_db shared_loss step_db"):gmatch("%S+") do
	fields[name] = ProtoField.float("wiglan." .. name, (name:gsub("_", " ")))
end
wiglan.fields = fields
wiglan.experts = { cut_short }

-- The message being read, the next bit of it, and the place in the tree.
local message, position, tree

local function bits(width)
	local value = 0

	if position + width > 8 * message:len() then
		error(cut_short)
	end
	for i = 0, width - 1 do
		value = value + message(math.floor(position / 8), 1):bitfield(7 - position % 8) * 2 ^ i
		position = position + 1
	end
	return value
end

local function bytes_since(start)
	local first = math.floor(start / 8)

	return message(first, math.ceil(position / 8) - first)
end

local function field(name, width, step, lowest)
	local start = position
	local value = bits(width) * (step or 1) + (lowest or 0)

	tree:add(fields[name], bytes_since(start), value)
	return value
end

local function present()
	return bits(1) == 1
end

local function group(label, contents)
	local outer = tree

	tree = outer:add(wiglan, message(math.floor(position / 8), 0), label)
	contents()
	tree = outer
end

local function each(count, label, contents)
	for _ = 1, count do
		group(label, contents)
	end
end

local function address()
	local start, parts = position, {}

	for i = 1, 6 do
		parts[i] = string.format("%02x", bits(8))
	end
	tree:add(fields.address, bytes_since(start), Address.ether(table.concat(parts, ":")))
end

local function feedback()
	field("session", 16)
	field("oldest", 16)
	field("antennas", 2, 1, 1)
	field("snr_db", 7, 0.5, -16)
	field("policy", 32)
	field("plan", 16)
	field("ack_valid", 1)
	field("ack_first", 16)
	field("ack_frame", 16)
	field("ack_partial", 1)
	for run = 1, bits(8) do
		local zeros = 0

		while zeros < 16 and not present() do
			zeros = zeros + 1
		end
		field(run % 2 == 1 and "missing" or "received", zeros, 1, 2 ^ zeros)
	end
end

local function proposal()
	field("rate_hz", 28)
	field("bins", 4, 64)
	field("prefix", 10)
	field("frame", 16)
end

local function turns()
	for name in ("group held claimed around"):gmatch("%S+") do
		field(name, 16)
	end
	field("wanted", 4, 1, 1)
end

local function share(slot)
	local members = bits(2) + 1

	local longer = field("longer", 2)

	field("symbols", 13)
	field("retraining", 3)
	if slot == "shared down" and field("modulo", 1) == 1 and longer == 0 then
		field("low_peaks", 1)
	end
	each(members, "Member", function()
		field("node", 10)
		field("code", 4)
		for _ = 1, 4 do
			field("bits", 4)
		end
		if slot == "shared up" then
			field("attenuation_db", 6)
		end
	end)
end

local function grant()
	local slot = SLOTS[field("slot", 3)]

	tree:append_text(": " .. slot)
	field("start", 16, UNIT)
	field("samples", 16, UNIT)
	if slot:find("shared") then
		share(slot)
	elseif slot ~= "request" then
		field("node", 10)
	end
	if slot == "request" or slot == "report" then
		field("reach", 3)
	end
	if slot == "report" then
		field("rounds", 1)
	elseif slot == "training" then
		field("bits", 3, 1, 1)
	end
end

-- The highest value of the short field says that a long one follows.
local function advance()
	if bits(10) == 1023 then
		field("advance", 16, 1, -64)
	else
		position = position - 10
		field("advance", 10, 1, -64)
	end
end

local function answer()
	local verdict = VERDICTS[field("verdict", 3)]

	if verdict ~= "stranger" then
		address()
	end
	if verdict == "joined" or verdict == "stranger" then
		field("node", 10)
		field("session", 16)
	end
end

local function order()
	field("node", 10)
	advance()
	field("reservation", 2)
	if field("stage", 2) > 0 then
		field("partner", 10)
		field("session", 16)
		address()
	end
	group("Feedback", feedback)
end

local function demand()
	field("symbol_bits", 14)
	if present() then
		field("samples", 16, UNIT)
		field("least_samples", 16, UNIT)
		field("bytes", 14, 256)
		field("least_bytes", 8, 64)
		field("alone", 1)
	end
end

local layouts = { Partner = feedback }

function layouts.Beacon()
	field("network", 32)
	field("epoch", 16)
	field("frame", 16)
	field("period", 20)
	field("start", 14, UNIT)
	field("lead", 5)
	field("dozing", 1)
	field("antennas", 2, 1, 1)
	field("request_dbm", 7, 1, -135)
	field("idle_frames", 9)

	local proposals = bits(1)

	each(proposals, "Proposal", proposal)
	field("beacon_samples", 14, UNIT)
	each(bits(6), "Grant", grant)

	local answers = bits(3)

	if answers > 0 then
		address()
	end
	each(answers, "Answer", answer)
	each(bits(5), "Order", order)
	if position + 14 > 8 * message:len() then
		return
	end
	field("duty", 6, 1 / 64, 1 / 64)
	field("version", 8)
	if proposals > 0 then
		field("freq_khz", 23)
	end
	if present() then
		field("restart_frame", 16)
	end
	if present() then
		group("Share", turns)
		if answers == 0 then
			address()
		end
	end
	if present() then
		field("lent", 16)
	end
end

function layouts.Knock()
	field("network", 32)
	field("epoch", 16)
	field("frame", 16)
	address()
	group("Share", turns)
	field("attenuation_db", 7)
	field("version", 8)
end

function layouts.Report()
	field("node", 10)
	field("lead", 5)
	advance()
	group("Demand", demand)
	field("band", 2)
	field("duty", 6, 1 / 64, 1 / 64)
	if present() then
		field("drift_db", 7, 0.625, -10)
	end
	if present() then
		field("shared_loss", 7, 1 / 127)
	end
	if present() then
		field("reserve_mbps", 11)
		field("reserve_ms", 10)
	end
	each(bits(1), "Proposal", proposal)
	each(bits(1), "Direct link", function()
		field("partner", 10)
		field("partner_heard", 1)
		field("drained", 1)
		demand()
	end)
	group("Feedback", feedback)
end

function layouts.Join()
	address()
	field("epoch", 16)
	field("token", 16)
	field("session", 16)
	field("lead", 5)
	field("antennas", 2, 1, 1)
	field("band", 2)
	field("snr_db", 7, 0.5, -16)
	field("attenuation_db", 7)
	if position + 8 <= 8 * message:len() then
		field("version", 8)
	end
end

function layouts.Data()
	field("session", 16)
	field("sequence", 16)
end

layouts.Dot11 = layouts.Data

function layouts.Fragment()
	layouts.Data()
	field("length", 15)
	field("dot11", 1)
	field("offset", 16)
end

function layouts.Announcement()
	field("primary_mhz", 16)
	local length = field("length", 16)

	position = position + 8 * length
	address()
end

function layouts.Plan()
	field("session", 16)
	field("plan", 16)
	field("policy", 32)
	field("life_frames", 8)
	field("bins", 4, 64)
	field("antennas", 2, 1, 1)
	field("streams", 2, 1, 1)
	field("mimo", 2)
	field("code", 4)
	field("bits", 4)
	field("retraining", 12)
	if message(0, 1):uint() == FIRST_PLAN then
		field("lengthening", 2)
	else
		field("payload_bins", 4, 64)
		field("prefix", 8)
	end
end

function layouts.Channel()
	field("antennas", 8)
	field("frame", 16)
	field("step_db", 16, 1 / 256, -100)
end

function wiglan.dissector(packet, info, root)
	local top = root:add(wiglan, packet())
	local kind

	message, position, tree = packet(0, math.max(packet:len() - CRC_BYTES, 0)):tvb(), 0, top
	local whole, problem = pcall(function()
		kind = TYPES[field("type", 8)]
		if layouts[kind] then
			layouts[kind]()
		end
	end)

	info.cols.protocol = "wiglan"
	info.cols.info = kind or "Unknown"
	if problem == cut_short then
		top:add_proto_expert_info(cut_short)
	elseif not whole then
		error(problem)
	elseif kind == "Data" and message:len() > DATA_HEADER_BYTES then
		ethernet:call(message(DATA_HEADER_BYTES):tvb(), info, root)
	elseif kind == "Dot11" and message:len() > DATA_HEADER_BYTES then
		Dissector.get("wlan_withoutfcs"):call(message(DATA_HEADER_BYTES):tvb(), info, root)
	end
end

DissectorTable.get("ethertype"):add(ETHERTYPE, wiglan)

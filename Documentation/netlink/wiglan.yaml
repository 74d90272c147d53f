# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)
name: wiglan
protocol: genetlink-legacy

doc: |
  Settings, statistics and events of wiglan interfaces. The module checks and stores the card's
  settings. It stores the daemon's as a blob, and relays checks and queries to the daemon.
  A daemon that runs without the module takes get, set, query and command, and sends the
  notifications, on the abstract Unix socket wiglan/IFINDEX.

definitions:
  - { name: max-blob, type: const, value: 4096 }
  - { name: max-topic, type: const, value: 4096 }
  - { name: max-text, type: const, value: 30000 }

attribute-sets:
  - name: device
    attributes:
      - { name: ifindex, type: u32, doc: The interface that a message is about. }
      - { name: ifname, type: string, doc: Its name. }
      - { name: node, type: string, doc: The name under /dev of the device node for its rings. }
      - { name: bus, type: string, doc: The card's PCI address. }
      - { name: daemon, type: flag, doc: A daemon is running. Without one the settings are pending. }
      - { name: carrier, type: flag, doc: The link is up. }
      - { name: max-chains, type: u32, doc: The card's antennas. }
      - { name: min-freq-khz, type: u32, doc: The lowest carrier frequency. }
      - { name: max-freq-khz, type: u32, doc: The highest carrier frequency. }
      - { name: min-rate-hz, type: u32, doc: The lowest sample rate. }
      - { name: max-rate-hz, type: u32, doc: The highest sample rate. }
      - { name: min-txpower-cdbm, type: s32, doc: The least power in 0.01 dBm. }
      - { name: max-txpower-cdbm, type: s32, doc: The most power in 0.01 dBm. }
      - { name: max-gain-cdb, type: u32, doc: The most receive gain in 0.01 dB. }
      - { name: full-scale-cdbm, type: s32, doc: The input that fills the converters at no gain. }
      - { name: freq-khz, type: u32, doc: The carrier frequency. The card's limits apply. }
      - { name: rate-hz, type: u32, doc: The sample rate. The card's limits apply. }
      - { name: txpower-cdbm, type: s32, doc: The power over all chains. The card's limits apply. }
      - name: gain-cdb
        type: s32
        doc: The receive gain, up to the card's limit, or -1 to leave it to the daemon.
      - name: chains
        type: u32
        doc: The antennas to use, up to the card's limit, or 0 for all.
        checks: { max: 4 }
      - { name: blob-version, type: u32, doc: The format of the blob. It must accompany one. }
      - name: blob
        type: binary
        doc: |
          All of the daemon's settings. Version 1 is a config file without the card's settings.
          Those that it leaves out have their defaults.
        checks: { max-len: max-blob }
      - name: generation
        type: u32
        doc: Counts changes of settings. A set that gives another than the current fails with EAGAIN.
      - { name: counters, type: nest, nested-attributes: counters, doc: The module's own counts. }
      - { name: sequence, type: u32, doc: Pairs a relayed request with its reply. }
      - name: topic
        type: string
        doc: What a query or a command asks for, as a word and then its arguments.
        checks: { max-len: max-topic }
      - name: text
        type: string
        doc: The daemon's words. JSON or a page of it, or with an error the explanation.
        checks: { max-len: max-text }
      - name: error
        type: u32
        doc: A positive errno value, or 0.
        checks: { max: 133 }
      - name: cursor
        type: u32
        doc: In a reply, the text goes on. Repeat the request with this to get the next page.
      - { name: address, type: binary, doc: The 6 bytes of the interface's Ethernet address. }
      - name: down
        type: flag
        doc: The interface has been set down since it was last up, so the daemon is to send nothing.
      - { name: blocked, type: flag, doc: The card's rfkill switch keeps it from streaming. }

  - name: counters
    attributes:
      - { name: pad, type: pad }
      - { name: tx-frames, type: u64, doc: Frames put in the ring for the daemon. }
      - { name: tx-dropped, type: u64, doc: Frames dropped because no daemon could take them. }
      - { name: tx-ring-full, type: u64, doc: Times that the queue was stopped. }
      - { name: rx-frames, type: u64, doc: Frames given to the stack. }
      - { name: rx-dropped, type: u64, doc: Frames dropped for want of memory or with the interface down. }
      - { name: bad-descriptors, type: u64, doc: Descriptors and indexes from userspace that broke a rule. }
      - { name: bad-completions, type: u64, doc: Results and indexes from the card that broke a rule. }
      - { name: interrupts, type: u64, doc: Interrupts handled. }
      - { name: polled-completions, type: u64, doc: Times that the watchdog found results first. }
      - { name: resets, type: u64, doc: Times that the watchdog reset the card. }
      - { name: daemon-stalls, type: u64, doc: Times that carrier dropped because the daemon was idle. }
      - { name: tx-slips, type: u64, doc: Times that a card's stream was restarted because it ran out of samples to send. }
      - { name: rx-slips, type: u64, doc: Times that it was restarted because received samples were lost. }

operations:
  list:
    - name: get
      doc: Describe one interface, or all of those in the namespace.
      attribute-set: device
      do:
        request: { attributes: [ ifindex ] }
        reply: &description
          attributes: [ ifindex, ifname, node, bus, daemon, carrier, max-chains, min-freq-khz,
                        max-freq-khz, min-rate-hz, max-rate-hz, min-txpower-cdbm, max-txpower-cdbm,
                        max-gain-cdb, full-scale-cdbm, freq-khz, rate-hz, txpower-cdbm, gain-cdb,
                        chains, blob-version, blob, generation, counters, address, down, blocked ]
      dump:
        reply: *description
    - name: set
      doc: |
        Change all of the given settings, or none. A running daemon checks them first. If it
        refuses, a message with its text comes before the error. Needs CAP_NET_ADMIN in the
        interface's namespace, except from the daemon's socket.
      attribute-set: device
      do:
        request:
          attributes: [ ifindex, freq-khz, rate-hz, txpower-cdbm, gain-cdb, chains, blob-version,
                        blob, generation ]
    - name: query
      doc: |
        Ask the daemon. Fails with ENOTCONN if there is none, with ETIMEDOUT after 10 s, and with
        EBUSY if 32 queries wait already.
      attribute-set: device
      do: &question
        request: { attributes: [ ifindex, topic, cursor ] }
        reply: { attributes: [ text, cursor ] }
    - name: reply
      doc: From the daemon's socket only. Answers a relayed request.
      attribute-set: device
      do:
        request: { attributes: [ ifindex, sequence, text, error, cursor ] }
    - name: announce
      doc: From the daemon's socket only. Sends a daemon-ntf.
      attribute-set: device
      do:
        request: { attributes: [ ifindex, text ] }
    - { name: add-ntf, notify: get, mcgrp: events, doc: An interface has come into the namespace. }
    - { name: del-ntf, notify: get, mcgrp: events, doc: An interface has left it. }
    - name: change-ntf
      doc: |
        Its settings, carrier, daemon, name, address, down or blocked have changed. This is how a
        daemon learns of new settings.
      notify: get
      mcgrp: events
    - name: daemon-ntf
      doc: An event of the daemon's own.
      attribute-set: device
      event: { attributes: [ ifindex, ifname, text ] }
      mcgrp: events
    - name: check-relay
      doc: To the daemon's socket only. The settings that a set would lead to, for it to check.
      attribute-set: device
      event:
        attributes: [ freq-khz, rate-hz, txpower-cdbm, gain-cdb, chains, blob-version, blob,
                      generation, sequence ]
    - name: query-relay
      doc: To the daemon's socket only. A query.
      attribute-set: device
      event: { attributes: [ topic, cursor, sequence ] }
    - name: command
      doc: Like query, for what changes or reveals more. Needs CAP_NET_ADMIN as set does.
      attribute-set: device
      do: *question
    - name: command-relay
      doc: To the daemon's socket only. A command whose sender has been checked.
      attribute-set: device
      event: { attributes: [ topic, cursor, sequence ] }

mcast-groups:
  list:
    - name: events

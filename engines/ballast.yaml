# Ballast's own engine, which `emulate` runs. docs/engines.md explains each key.
agents: follow
as_imported: true
first_cuts: blocks
first_box: first-step
boards:
  delivery: in-range
  packing: per-rank
  head_bytes: recorded
  packet_head_bytes: 16
  empty_packets: in-range
  overlap: receiving
  reading: scan
each_step: [census]
errors: {work: 0, messages: 0}

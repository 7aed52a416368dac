# Migratable objects that send a message for each link, as in Charm++ and vt. docs/engines.md explains each key.
note: The costs of messages and connections were fitted to Charm++ 6.8 on two clusters; your runtime's may differ.
agents: follow
first_cuts: blocks
first_box: whole-run
lookups: via-home
direct_gather_ranks: 1024
boards:
  delivery: in-range
  packing: per-message
  head_bytes: 0
  empty_packets: none
  overlap: while-posting
  reading: index
each_step: []
costs:
  # Fitted by validation/charm --fit, on 384 ranks and fewer.
  message: 19 us
  polling: 0.24 us
  free_peers: 185
  connection: 540 us
  # From the durations of rebalances in the logs of those runs.
  moved_object: 100 us
  connections_at_once: 2.5
# The fitted runs' errors are under 5%.
errors: {work: 0.05}

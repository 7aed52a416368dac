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
  # Read from the logs of Charm++'s runs on 384 ranks and fewer.
  message: 7 us
  polling: 0.233 us
  free_peers: 176
  moved_object: 100 us
  connections_at_once: 2.5
  # Fitted to those runs by validation/charm --fit.
  network_stack: 0.21
  connection: 970 us
# Nearly all of the fitted runs' errors are smaller.
errors: {work: 0.05}

# The ranks of a recorded MPI program as tasks that can move, as under Adaptive MPI. Its messages and collectives are
# in the trace. docs/engines.md explains each key.
balancing_note: The balanced run is of a code that can move a recorded rank's share whole.
agents: follow
first_cuts: blocks
boards:
  delivery: in-range
  packing: per-message
  empty_packets: none
each_step: []
errors: {messages: 0.5}

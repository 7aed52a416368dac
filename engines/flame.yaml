# Stock FLAME with libmboard 0.3. docs/engines.md explains each key.
balancing_note: Stock FLAME cannot move agents, so the balanced run is one with a balancer added.
agents: stay
first_cuts: widened-xy
first_box: first-step
boards:
  delivery: to-readers
  packing: per-rank
  head_bytes: 0
  packet_head_bytes: 1
  empty_packets: in-range
  before_each: [allgather, counts]
  overlap: until-read
  reading: filters
each_step: []
# Timed on probes, by validation/flame-reading --fit.
costs:
  handed_message: 25 ns
  tested_message: 2.6 ns
  tree_build: 24 ns
  tree_descent: 144 ns
  tree_visit: 15.5 ns
# The probes' timings lie this far from those costs.
errors: {work: 0.3}

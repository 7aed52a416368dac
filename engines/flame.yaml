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
# Timed by validation/flame-reading.
costs:
  handed_message: 14 ns
  tested_message: 3.5 ns
  tree_build: 6 ns
  tree_descent: 100 ns
  tree_visit: 30 ns

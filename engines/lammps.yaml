# LAMMPS: in bricks as it comes, and with `comm_style tiled` and `fix balance rcb` to balance.
# docs/engines.md explains each key.
note: >-
  LAMMPS is taken to check its neighbour lists every 2 steps and to build them every 8;
  set your own in a copy of lammps.yaml.
agents: regions
first_cuts: bricks
first_box: whole-run
bisection: widest
balances: agents  # For `weight time`, write work.
boards:
  delivery: in-range
  packing: by-axis
  head_bytes: 0
  empty_packets: none
  replies: true  # The forces on ghosts, under `newton on`.
  rebuild_every: 8  # The steps over the log's "Neighbor list builds".
  rebuild_hops: 3
  overlap: none
  reading: index
balanced_boards:  # Under that fix, each rebuild sets the tiles' swaps up again, whether or not it has fired.
  empty_packets: adjacent
  rebuild_hops: 2
  rebuild_barriers: 2
each_step: [{do: allreduce, every: 2}]  # As `neigh_modify every`. For `check no`, write [].
costs:
  byte: 0.1 ns  # From the time that one rank takes to copy ghosts across a periodic edge.
errors: {messages: 0.3}

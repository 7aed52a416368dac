# LAMMPS, with bricks at first and tiles after `fix balance rcb`. docs/engines.md explains each key.
agents: regions
first_cuts: bricks
first_box: whole-run
bisection: widest
boards:
  delivery: in-range
  packing: by-axis
  head_bytes: 0
  empty_packets: adjacent
  replies: true  # The forces on ghosts, under `newton on`.
  overlap: none
  reading: index
each_step: [allreduce]  # Whether to build the neighbour lists again, under `neigh_modify check yes`.

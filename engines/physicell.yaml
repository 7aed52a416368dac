# PhysiCell as its MPI version, PhysiCell-X, runs it: in slabs along x. docs/engines.md explains each key.
note: Only the cells are counted, not the diffusion of substrates, and a rank is taken to have one thread.
agents: regions
first_cuts: slabs  # For the least surface, write blocks.
first_box: whole-run
boards:
  delivery: in-range
  packing: per-rank
  head_bytes: 0
  empty_packets: adjacent
  overlap: none
  reading: index
each_step: []

# Fixed regions that exchange halos with their neighbours, as in Repast HPC and most hand-written codes.
# docs/engines.md explains each key.
note: The code is taken to have no barrier; if it has one in each step, add it to a copy of grid.yaml.
agents: regions
first_cuts: blocks
first_box: whole-run
boards:
  delivery: in-range
  packing: per-rank
  head_bytes: 0
  empty_packets: adjacent
  overlap: none
  reading: index
each_step: []  # For a global sum, write [allreduce] or [{do: allreduce, every: 10}].

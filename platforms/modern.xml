<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A present-day cluster: 64 nodes with two 96-core AMD EPYC 9654, on an InfiniBand fat tree.
     network   a fat tree with 200 Gb/s for each node, as NHR@ZIB documents for its Genoa partition
               (nhr-zib.atlassian.net/wiki).
     speed     the processor's base clock of 2.4 GHz x 4.5 flops a cycle.
     topology  assumed: two levels that do not block, 16 nodes to a leaf.
     latency   assumed: 0.3 us a link.
     loopback  assumed: 10 GB/s and 0.2 us. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <cluster id="modern" prefix="node-" suffix="" radical="0-63" speed="10.8Gf" core="192"
             topology="FAT_TREE" topo_parameters="2;16,4;1,16;1,1"
             bw="200Gbps" lat="0.3us" loopback_bw="10GBps" loopback_lat="0.2us"/>
  </zone>
</platform>

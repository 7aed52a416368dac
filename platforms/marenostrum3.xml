<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- An InfiniBand fat tree like part of MareNostrum III: 324 nodes with two 8-core Xeon E5-2670.
     nodes     cores, clock and FDR10 network from C. Marquez, "A Grid-Hypergraph Load Balancing Approach for Agent Based
               Applications in HPC Systems",
               section 5.2.1.
     speed     2.6 GHz x 3 flops a cycle, as assumed for cores of 2011 to 2016.
     bandwidth FDR10 has four lanes of 10 Gb/s.
     topology  assumed: two levels of 36-port switches that do not block, 18 nodes to a leaf.
     latency   assumed: 0.3 us a link, so 1.2 us within a leaf after SMPI's factor.
     loopback  assumed: 5 GB/s and 0.2 us. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <cluster id="marenostrum3" prefix="node-" suffix="" radical="0-323" speed="7.8Gf" core="16"
             topology="FAT_TREE" topo_parameters="2;18,18;1,18;1,1"
             bw="40Gbps" lat="0.3us" loopback_bw="5GBps" loopback_lat="0.2us"/>
  </zone>
</platform>

<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A Gigabit Ethernet cluster: 32 nodes with two dual-core Xeon 5160, on one switch.
     nodes     "Cluster IBM" in C. Marquez, "A Grid-Hypergraph Load Balancing Approach for Agent Based
               Applications in HPC Systems", section 5.2.1.
     speed     3 GHz from the same section, x 1.8 flops a cycle, as assumed for cores before 2011.
     bandwidth one of the node's two Gigabit ports.
     latency   24 us a link, as calibrated for Grid'5000's Gigabit cluster graphene in Batsim's
               platforms/graphene.xml.
     switch    assumed not to block.
     loopback  assumed: 2 GB/s and 0.3 us. -->
<platform version="4.1">
  <cluster id="ethernet" prefix="node-" suffix="" radical="0-31" speed="5.4Gf" core="4"
           bw="1Gbps" lat="24us" loopback_bw="2GBps" loopback_lat="0.3us"/>
</platform>

<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A cluster like Grid'5000's parapluie: 40 nodes with two 12-core Opteron 6164 HE, on InfiniBand.
     nodes     count, cores, clock and the 20 Gb/s network from R. Keller Tesser's thesis, HAL tel-01962082.
     speed     1.7 GHz x 1.8 flops a cycle, as assumed for cores before 2011.
     bandwidth 20 Gb/s on the wire carry 16 Gb/s of data (8b/10b coding).
     switch    assumed not to block.
     latency   assumed: 0.5 us a link.
     loopback  assumed: 2 GB/s and 0.3 us. -->
<platform version="4.1">
  <cluster id="parapluie" prefix="parapluie-" suffix="" radical="1-40" speed="3.06Gf" core="24"
           bw="16Gbps" lat="0.5us" loopback_bw="2GBps" loopback_lat="0.3us"/>
</platform>

<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A laptop: one host with 8 cores of 40 Gflop/s.
     speed     assumed: 2.5 GHz x 16 flops a cycle (two 256-bit multiply-add units). It equals the default
               reference speed, so a second of the recording machine is a second here.
     loopback  assumed: 10 GB/s, which is SimGrid's default, and 0.2 us through shared memory. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <host id="laptop" speed="40Gf" core="8"/>
    <link id="memory" bandwidth="10GBps" latency="0.2us" sharing_policy="FATPIPE"/>
    <route src="laptop" dst="laptop"><link_ctn id="memory"/></route>
  </zone>
</platform>

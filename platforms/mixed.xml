<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A cluster of mixed speeds: 16 old and 16 newer nodes of 4 cores each, in turn, on one switch, so that
     any run of more than one node has both. It describes no real machine.
     speed     the cores of ethernet.xml (5.4 Gflop/s) and of marenostrum3.xml (7.8 Gflop/s).
     network   that of ethernet.xml. -->
<platform version="4.1">
  <config>
    <prop id="network/loopback-bw" value="2e9"/>
    <prop id="network/loopback-lat" value="3e-7"/>
  </config>
  <zone id="mixed" routing="Floyd">
    <host id="old-0" speed="5.4Gf" core="4"/> <host id="new-0" speed="7.8Gf" core="4"/>
    <host id="old-1" speed="5.4Gf" core="4"/> <host id="new-1" speed="7.8Gf" core="4"/>
    <host id="old-2" speed="5.4Gf" core="4"/> <host id="new-2" speed="7.8Gf" core="4"/>
    <host id="old-3" speed="5.4Gf" core="4"/> <host id="new-3" speed="7.8Gf" core="4"/>
    <host id="old-4" speed="5.4Gf" core="4"/> <host id="new-4" speed="7.8Gf" core="4"/>
    <host id="old-5" speed="5.4Gf" core="4"/> <host id="new-5" speed="7.8Gf" core="4"/>
    <host id="old-6" speed="5.4Gf" core="4"/> <host id="new-6" speed="7.8Gf" core="4"/>
    <host id="old-7" speed="5.4Gf" core="4"/> <host id="new-7" speed="7.8Gf" core="4"/>
    <host id="old-8" speed="5.4Gf" core="4"/> <host id="new-8" speed="7.8Gf" core="4"/>
    <host id="old-9" speed="5.4Gf" core="4"/> <host id="new-9" speed="7.8Gf" core="4"/>
    <host id="old-10" speed="5.4Gf" core="4"/> <host id="new-10" speed="7.8Gf" core="4"/>
    <host id="old-11" speed="5.4Gf" core="4"/> <host id="new-11" speed="7.8Gf" core="4"/>
    <host id="old-12" speed="5.4Gf" core="4"/> <host id="new-12" speed="7.8Gf" core="4"/>
    <host id="old-13" speed="5.4Gf" core="4"/> <host id="new-13" speed="7.8Gf" core="4"/>
    <host id="old-14" speed="5.4Gf" core="4"/> <host id="new-14" speed="7.8Gf" core="4"/>
    <host id="old-15" speed="5.4Gf" core="4"/> <host id="new-15" speed="7.8Gf" core="4"/>
    <router id="switch"/>
    <link id="old-0" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-0" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-1" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-1" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-2" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-2" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-3" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-3" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-4" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-4" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-5" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-5" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-6" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-6" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-7" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-7" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-8" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-8" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-9" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-9" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-10" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-10" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-11" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-11" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-12" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-12" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-13" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-13" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-14" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-14" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="old-15" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <link id="new-15" bandwidth="1Gbps" latency="24us" sharing_policy="SPLITDUPLEX"/>
    <route src="old-0" dst="switch"><link_ctn id="old-0" direction="UP"/></route>
    <route src="new-0" dst="switch"><link_ctn id="new-0" direction="UP"/></route>
    <route src="old-1" dst="switch"><link_ctn id="old-1" direction="UP"/></route>
    <route src="new-1" dst="switch"><link_ctn id="new-1" direction="UP"/></route>
    <route src="old-2" dst="switch"><link_ctn id="old-2" direction="UP"/></route>
    <route src="new-2" dst="switch"><link_ctn id="new-2" direction="UP"/></route>
    <route src="old-3" dst="switch"><link_ctn id="old-3" direction="UP"/></route>
    <route src="new-3" dst="switch"><link_ctn id="new-3" direction="UP"/></route>
    <route src="old-4" dst="switch"><link_ctn id="old-4" direction="UP"/></route>
    <route src="new-4" dst="switch"><link_ctn id="new-4" direction="UP"/></route>
    <route src="old-5" dst="switch"><link_ctn id="old-5" direction="UP"/></route>
    <route src="new-5" dst="switch"><link_ctn id="new-5" direction="UP"/></route>
    <route src="old-6" dst="switch"><link_ctn id="old-6" direction="UP"/></route>
    <route src="new-6" dst="switch"><link_ctn id="new-6" direction="UP"/></route>
    <route src="old-7" dst="switch"><link_ctn id="old-7" direction="UP"/></route>
    <route src="new-7" dst="switch"><link_ctn id="new-7" direction="UP"/></route>
    <route src="old-8" dst="switch"><link_ctn id="old-8" direction="UP"/></route>
    <route src="new-8" dst="switch"><link_ctn id="new-8" direction="UP"/></route>
    <route src="old-9" dst="switch"><link_ctn id="old-9" direction="UP"/></route>
    <route src="new-9" dst="switch"><link_ctn id="new-9" direction="UP"/></route>
    <route src="old-10" dst="switch"><link_ctn id="old-10" direction="UP"/></route>
    <route src="new-10" dst="switch"><link_ctn id="new-10" direction="UP"/></route>
    <route src="old-11" dst="switch"><link_ctn id="old-11" direction="UP"/></route>
    <route src="new-11" dst="switch"><link_ctn id="new-11" direction="UP"/></route>
    <route src="old-12" dst="switch"><link_ctn id="old-12" direction="UP"/></route>
    <route src="new-12" dst="switch"><link_ctn id="new-12" direction="UP"/></route>
    <route src="old-13" dst="switch"><link_ctn id="old-13" direction="UP"/></route>
    <route src="new-13" dst="switch"><link_ctn id="new-13" direction="UP"/></route>
    <route src="old-14" dst="switch"><link_ctn id="old-14" direction="UP"/></route>
    <route src="new-14" dst="switch"><link_ctn id="new-14" direction="UP"/></route>
    <route src="old-15" dst="switch"><link_ctn id="old-15" direction="UP"/></route>
    <route src="new-15" dst="switch"><link_ctn id="new-15" direction="UP"/></route>
  </zone>
</platform>

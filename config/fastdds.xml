<?xml version="1.0" encoding="UTF-8"?>
<!-- A Fast DDS profile under which a process takes its messages by UDP, and none by shared memory.
     The first message to a new shared-memory port can hold up all that its sender publishes for a third of a second.
     The profile leaves the transports and the discovery alone, so ROS_AUTOMATIC_DISCOVERY_RANGE still rules. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="clvf" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>

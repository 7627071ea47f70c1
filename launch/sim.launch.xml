<?xml version="1.0"?>
<!-- The whole loop without hardware: the solver, the controller and the simulator. -->
<launch>
  <arg name="system" default="" description="A built-in system or a system file; empty for the table's, or else quadrotor_10d"/>
  <arg name="gamma" default="-1" description="The decay rate in 1/s; negative for the system's own"/>
  <arg name="table" default="" description="A table file; empty to have the solver node compute one"/>
  <arg name="vehicle" default="" description="model, crazyflie, hummingbird or a vehicle file; empty for the scenario's, or else hummingbird"/>
  <arg name="scenario" default="" description="A scenario file"/>
  <arg name="viewer" default="true" description="Open the viewer, if there is a display"/>
  <arg name="rviz" default="false" description="Open RViz"/>
  <arg name="namespace" default="" description="Each vehicle needs its own, and then has its own clock, NAMESPACE/clock"/>
  <arg name="speed" default="1" description="Simulated seconds in a real one"/>
  <arg name="duration" default="0" description="End after this many seconds of flight; 0 for the scenario's, or no end"/>
  <arg name="summary" default="" description="A file for the line that says how the run ended"/>
  <arg name="params" default="$(find-pkg-share clvf)/config/sim.yaml" description="A parameter file for the controller and the simulator"/>

  <let name="simulator" value="$(find-pkg-prefix clvf)/lib/clvf/simulator"/>

  <node pkg="clvf" exec="solver" name="solver" namespace="$(var namespace)" output="screen">
    <param from="$(find-pkg-share clvf)/config/solver.yaml"/>
  </node>

  <node pkg="clvf" exec="controller" name="controller" namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param from="$(command '&quot;$(var simulator)&quot; --controller-parameters &quot;$(var scenario)&quot; &quot;$(var vehicle)&quot;')"/>
    <param from="$(var params)"/>
    <param name="system" value="$(var system)" type="str"/>
    <param name="gamma" value="$(var gamma)"/>
    <param name="table" value="$(var table)" type="str"/>
    <remap from="/clock" to="clock"/>
  </node>

  <node pkg="clvf" exec="simulator" name="simulator" namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param from="$(var params)"/>
    <param name="system" value="$(var system)" type="str"/>
    <param name="gamma" value="$(var gamma)"/>
    <param name="table" value="$(var table)" type="str"/>
    <param name="vehicle" value="$(var vehicle)" type="str"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="viewer" value="$(var viewer)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="duration" value="$(var duration)"/>
    <param name="summary" value="$(var summary)" type="str"/>
    <remap from="/clock" to="clock"/>
  </node>

  <node pkg="rviz2" exec="rviz2" name="rviz" namespace="$(var namespace)" args="-d $(find-pkg-share clvf)/config/sim.rviz" if="$(var rviz)">
    <param name="use_sim_time" value="true"/>
    <remap from="/clock" to="clock"/>
  </node>
</launch>

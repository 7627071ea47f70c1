<?xml version="1.0"?>
<!-- The solver node alone, as on a workstation that computes tables for vehicles. -->
<launch>
  <arg name="namespace" default="" description="Each solver on a network needs its own, and a controller asks the one in its own"/>
  <arg name="cache" default="" description="The folder for solved tables; empty for clvf/tables in the user's cache folder"/>
  <arg name="params" default="$(find-pkg-share clvf)/config/solver.yaml" description="A parameter file"/>

  <node pkg="clvf" exec="solver" name="solver" namespace="$(var namespace)" output="screen">
    <param from="$(var params)"/>
    <param name="cache" value="$(var cache)" type="str"/>
  </node>
</launch>

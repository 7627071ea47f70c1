# The parameters of launch/sim.launch.xml and `make run`. docs/ros.md lists them all.
# The controller's goal, rate, input, delay, margin and room come from the scenario, unless they are set here.
/**/controller:
  ros__parameters:
    auto_engage: true
    use_sim_time: true
/**/simulator:
  ros__parameters:
    publish_clock: true

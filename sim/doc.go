// Package sim closes the loop around a table without hardware.
//
// A Scenario says where a run starts and what goes wrong in it. The plant is
// the system's own model or, for a quadrotor, a rigid body that the controller
// knows nothing about. A Loop joins plant and controller and moves one period
// at a time; a Player paces it against the wall clock for the viewer.
//
// All randomness comes from the scenario's seed, so a run repeats exactly.
package sim

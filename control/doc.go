// Package control turns a table into commands.
//
// A [Controller] changes a reference control as little as it must for the
// value to decay at the table's rate, whatever the disturbance does. The
// reference is the caller's own, or else the table's local law. Near the
// equilibrium, where a grid cannot resolve the value, the local law takes over
// with no jump in the command. Outside the table the controller steers back,
// and says that the guarantee does not hold.
//
// A command depends on the state and the reference alone, never on earlier
// steps. It is always finite and within the controls' ranges.
package control

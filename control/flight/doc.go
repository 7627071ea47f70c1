// Package flight flies a quadrotor with a value table: it estimates the state,
// observes the acceleration that the model leaves unexplained, supervises the
// flight, and turns the table's control into an attitude and a thrust.
//
// A Pilot does all of that, and a Regulator is its small equivalent for any
// other system. Neither reads a clock: the caller passes
// the time in seconds, and calls from one goroutine at a time. The world has z
// up, and the body's axes point forward, left and up.
package flight

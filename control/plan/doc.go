// Package plan takes a vehicle to a goal through a room without collision.
//
// While its reference stands still, a controlled vehicle stays in a box about
// it whose size the table gives. A [Governor] moves the reference along a path
// just as fast as keeps that box in free space and the state inside the table.
// [Room.Search] finds the path, and [LoadRoom] reads the room from a file.
package plan

// spare is the clearance, m, that a path keeps beyond the margin. With none,
// the guaranteed box would have no room and the vehicle could not move.
const spare = 0.05

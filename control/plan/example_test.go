package plan_test

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/plan"
)

func ExampleRoom_Search() {
	room := &plan.Room{
		Bounds:    r3.NewBox(0, 0, 0, 6, 4, 3),
		Obstacles: []plan.Obstacle{{Name: "pillar", Centre: r3.Vec{X: 3, Y: 2, Z: 1.5}, Half: r3.Vec{X: 0.5, Y: 0.5, Z: 1.5}}},
	}
	from, body := r3.Vec{X: 1, Y: 2, Z: 1}, r3.Vec{X: 0.2, Y: 0.2, Z: 0.1}

	path, err := room.Search(from, r3.Vec{X: 5, Y: 2, Z: 1}, body)
	fmt.Println(path[0], path[len(path)-1], err)

	_, err = room.Search(from, r3.Vec{X: 3, Y: 2, Z: 1}, body)
	fmt.Println(err)
	// Output:
	// {1 2 1} {5 2 1} <nil>
	// the goal is blocked: (3, 2, 1) is inside "pillar"; choose a point in free space
}

package flight

import (
	"errors"
	"fmt"
	"slices"

	"clvf/control/plan"
	"clvf/solver/table"

	"gonum.org/v1/gonum/spatial/r3"
)

// route is where the user wants to go, and the governor that leads there.
type route struct {
	governor  *plan.Governor
	room      *plan.Room
	waypoints []r3.Vec // the last is the goal
	seated    bool     // the governor's reference belongs to the present flight
	told      bool     // the governor has the waypoints
	direct    bool     // the reference starts at the goal; the governor fetches it if that is too far
	state     [10]float64
}

func newGovernor(t *table.Table, m *Model, s *Settings) (*plan.Governor, error) {
	return plan.NewGovernor(t, plan.Options{
		Position:    [3]int{m.X.Position, m.Y.Position, m.Z.Position},
		Margin:      s.Margin,
		Synchronous: !s.Background,
	})
}

func (r *route) govern(g *plan.Governor) {
	r.governor = g
	g.SetRoom(r.room)
	r.interrupt()
}

func (r *route) set(waypoints ...r3.Vec) { r.waypoints, r.told = slices.Clone(waypoints), false }

// interrupt makes the way start again from wherever the vehicle then is.
func (r *route) interrupt() { r.seated = false }

func (r *route) goal() r3.Vec { return r.waypoints[len(r.waypoints)-1] }

func (r *route) arrived(at r3.Vec, distance float64) bool {
	return bounded(r3.Sub(at, r.goal()), distance)
}

// step moves the reference on. The model's state, with world positions, is in r.state.
func (r *route) step(at r3.Vec) plan.Progress {
	if !r.seated {
		if r.direct && r.room == nil && len(r.waypoints) == 1 {
			at = r.goal()
		}
		r.governor.Reset(at)
		r.seated, r.told, r.direct = true, false, false
	}
	if !r.told {
		r.told = true
		if len(r.waypoints) == 1 {
			r.governor.SetGoal(r.goal())
		} else {
			r.governor.SetPath(r.waypoints)
		}
	}
	// A waypoint that has been passed is not flown again after an interruption.
	const passing = 0.55 // m
	if len(r.waypoints) > 1 && bounded(r3.Sub(at, r.waypoints[0]), passing) {
		r.waypoints = r.waypoints[1:]
	}
	return r.governor.Step(r.state[:])
}

// SetGoal sends the vehicle to a point, in steps that stay inside the table. A
// goal outside the geofence or at the floor is refused, and the old one stays.
func (p *Pilot) SetGoal(goal r3.Vec) error { return p.SetPath([]r3.Vec{goal}) }

// SetPath sends the vehicle through waypoints, of which the last is the goal.
func (p *Pilot) SetPath(waypoints []r3.Vec) error {
	if len(waypoints) == 0 {
		return errors.New("the path is empty; give at least the goal")
	}
	for _, w := range waypoints {
		switch lowest := p.settings.Floor + nearGround; {
		case !bounded(w, farthest):
			return fmt.Errorf("the goal %s is not a place", point(w))
		case w.Z < lowest:
			return fmt.Errorf("the goal %s is at or under the floor; raise it above %.4g m, or land", point(w), lowest)
		case !p.settings.fenced(w):
			return fmt.Errorf("the goal %s is outside the geofence", point(w))
		}
	}
	p.route.set(waypoints...)
	p.status.Goal = p.route.goal()
	if p.status.Mode == Exciting {
		p.enter(Flying, "a new goal ended the excitation")
	}
	return nil
}

// SetHeading turns the vehicle to a yaw. Engaging takes the vehicle's own.
func (p *Pilot) SetHeading(yaw float64) error {
	if !finite(yaw) {
		return fmt.Errorf("the heading is %g; give an angle in radians", yaw)
	}
	p.bearing = wrap(yaw)
	return nil
}

// SetRoom gives the obstacles to fly around, or nil for open air. Status.Blocked
// tells when they shut the way.
func (p *Pilot) SetRoom(room *plan.Room) {
	p.route.room = room
	p.route.governor.SetRoom(room)
}

// aim returns the mode's reference, and the rate at which it climbs.
func (p *Pilot) aim() (reference r3.Vec, climb float64) {
	s := &p.status
	switch s.Mode {
	case TakingOff:
		return p.ground.spot, clamp(p.ground.spot.Z-s.Position.Z, 0, firstClimb) // briskly out of the ground's reach
	case Waiting:
		if p.route.room != nil {
			return s.Position, 0 // a search at every step would be wasted
		}
	case Landing:
		return p.ground.spot, -p.settings.LandingSpeed
	}
	p.modelState(p.route.state[:], s.Position, s.Velocity)
	progress := p.route.step(s.Position)
	s.Goal, s.Box, s.Path, s.Blocked = p.route.goal(), progress.Box, progress.Path, progress.Err
	return progress.Reference, 0
}

//go:build ros

package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"clvf/control/flight"
	"clvf/internal/foreign/diagnosticmsgs"
	"clvf/nodes/rcl"
)

const (
	problemTime = 5 * time.Second        // for which a problem is shown in the diagnostics, and not logged again
	problemGap  = 100 * time.Millisecond // between different problems with one subject
)

// diagnostics publishes /diagnostics once a second, and logs each warning when it appears.
type diagnostics struct {
	publisher  *rcl.Publisher
	name       string
	problems   map[string]problem // the node's own, by subject
	warnings   []string           // the supervisor's, as last logged
	quietUntil time.Time          // a new loop lacks its state and its subscriber for a moment, which is no news
}

type problem struct {
	text   string
	logged time.Time
}

func (c *controller) startDiagnostics() (err error) {
	d := &c.diagnostics
	d.problems = map[string]problem{}
	if d.name, err = c.n.Resolve("~"); err != nil {
		return err
	}
	c.n.Every(time.Second, func(time.Time) { c.diagnose() })
	c.n.EveryWall(time.Second, func(time.Time) {
		if c.n.WaitsForClock() {
			c.diagnose()
		}
	})
	d.publisher, err = rcl.NewPublisher(c.n.Node, "/diagnostics", &diagnosticmsgs.DiagnosticArray{}, rcl.Reliable)
	return err
}

// warn reports an error, unless it is nil. What can fail at every step is logged only now and then.
func (c *controller) warn(subject string, err error) {
	if err == nil {
		return
	}
	text, last := fmt.Sprintf("%s: %v", subject, err), c.diagnostics.problems[subject]
	if since := time.Since(last.logged); since < problemTime && text == last.text || since < problemGap {
		return
	}
	c.diagnostics.problems[subject] = problem{text, time.Now()}
	c.n.Warnf("%s", text)
}

func (c *controller) diagnose() {
	d := &c.diagnostics
	diagnosis := c.diagnosis()
	c.warn("the log", c.log.err())
	c.logNew(diagnosis.Warnings)

	status := diagnosticmsgs.DiagnosticStatus{Level: uint8(diagnosis.Level), Name: d.name, Message: diagnosis.Summary, HardwareID: c.backend.Name}
	for _, fact := range diagnosis.Facts {
		status.Values = append(status.Values, diagnosticmsgs.KeyValue(fact))
	}
	for i, warning := range slices.Concat(diagnosis.Warnings, d.recentProblems()) {
		status.Level = max(status.Level, diagnosticmsgs.DiagnosticStatusWarn)
		status.Values = append(status.Values, diagnosticmsgs.KeyValue{Key: fmt.Sprint("warning ", i+1), Value: warning})
	}
	array := diagnosticmsgs.DiagnosticArray{Header: c.header(), Status: []diagnosticmsgs.DiagnosticStatus{status}}
	c.warn("the diagnostics", d.publisher.Publish(&array))
	if c.settings.DryRun && c.quadrotor != nil && c.quadrotor.last.Thrust > 0 {
		c.n.Infof("%s", c.quadrotor.describe())
	}
}

func (c *controller) logNew(warnings []string) {
	d := &c.diagnostics
	if time.Now().Before(d.quietUntil) {
		return
	}
	for _, warning := range warnings {
		if !slices.Contains(d.warnings, warning) {
			c.n.Warnf("%s", warning)
		}
	}
	d.warnings = warnings
}

func (c *controller) diagnosis() flight.Diagnosis {
	switch {
	case c.loop == nil:
		return flight.Diagnosis{Level: flight.Warn, Summary: errNoTable.Error()}
	case c.n.WaitsForClock():
		return flight.Diagnosis{Level: flight.Warn, Summary: "waiting for /clock, as use_sim_time is set"}
	}
	return c.loop.Diagnose(c.clock.now())
}

func (d *diagnostics) recentProblems() (texts []string) {
	for _, subject := range slices.Sorted(maps.Keys(d.problems)) {
		if p := d.problems[subject]; time.Since(p.logged) < problemTime {
			texts = append(texts, p.text)
		}
	}
	return texts
}

// describe puts the last step in words that someone who holds the vehicle can check.
func (q *quadrotor) describe() string {
	const degrees = 180 / math.Pi
	s := q.Status()
	return fmt.Sprintf("dry run: at (%.2f, %.2f, %.2f) m, moving (%.2f, %.2f, %.2f) m/s, heading %.0f deg; would pitch %s, roll %s, thrust %.2f g",
		s.Position.X, s.Position.Y, s.Position.Z, s.Velocity.X, s.Velocity.Y, s.Velocity.Z, flight.Heading(s.Attitude)*degrees,
		lean(q.last.Pitch*degrees, "forward", "back"), lean(q.last.Roll*degrees, "right", "left"), q.last.Thrust/flight.Gravity)
}

func lean(angle float64, positive, negative string) string {
	side := positive
	if angle < 0 {
		side = negative
	}
	return fmt.Sprintf("%s %.1f deg", side, math.Abs(angle))
}

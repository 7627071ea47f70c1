//go:build ros

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"clvf/nodes/internal/remote"
	"clvf/solver/system"
	"clvf/solver/table"
)

const defaultSystem = "quadrotor_10d"

// A tableSource is a file, or else a question to the solver node.
type tableSource struct {
	path, system string
	gamma        float64
}

func (s tableSource) String() string { return cmp.Or(s.path, s.system, defaultSystem) }

// tables fetches tables beside the loop, which goes on with the old one meanwhile.
type tables struct {
	solver *remote.Client
	asking sync.Mutex // guards solver, which a cancelled fetch may still be using
	inUse  tableSource
	cancel context.CancelFunc // of the fetch under way
}

func (c *controller) wantedTable() tableSource { return tableSource{c.tablePath, c.system, c.gamma} }

// firstTable reads a file at once, so that a bad one ends the node before anyone counts on it.
func (c *controller) firstTable() (err error) {
	if c.tables.solver, err = remote.New(c.n, ""); err != nil {
		return err
	}
	source := c.wantedTable()
	if source.path == "" {
		c.fetchTable(source)
		return nil
	}
	t, err := source.load()
	if err != nil {
		return err
	}
	return c.useTable(source, t)
}

func (c *controller) changeTable() error {
	source := c.wantedTable()
	if source.path != "" {
		if _, err := os.Stat(source.path); err != nil {
			return err
		}
	}
	c.fetchTable(source)
	return nil
}

func (c *controller) fetchTable(source tableSource) {
	if c.tables.cancel != nil {
		c.tables.cancel()
	}
	wanted, cancel := context.WithCancel(context.Background())
	c.tables.cancel = cancel
	c.n.Go(func(running context.Context) error {
		defer context.AfterFunc(running, cancel)()
		t, err := c.get(wanted, source)
		c.n.Post(func() {
			if wanted.Err() == nil {
				c.fetched(source, t, err)
			}
		})
		return nil
	})
}

func (c *controller) get(ctx context.Context, source tableSource) (*table.Table, error) {
	if source.path != "" {
		return source.load()
	}
	request := remote.Request{System: source.String()}
	if source.gamma >= 0 {
		request.Gamma = &source.gamma
	}
	c.n.Infof("asking the solver node for %s", source)
	c.tables.asking.Lock()
	defer c.tables.asking.Unlock()
	return c.tables.solver.Solve(ctx, request, nil)
}

// fetched never lets a bad table end a flight: the parameters go back to the table in use.
func (c *controller) fetched(source tableSource, t *table.Table, err error) {
	first := c.loop == nil
	if err == nil {
		err = c.useTable(source, t)
	}
	switch {
	case err != nil && first:
		c.n.Stop(err)
	case err != nil:
		old := c.tables.inUse
		c.tablePath, c.system, c.gamma = old.path, old.system, old.gamma
		c.warn("kept the old table", err)
	case !first:
		c.n.Infof("changed to the table of %s at gamma %g", source, t.System.Gamma)
	}
}

func (c *controller) useTable(source tableSource, t *table.Table) error {
	if c.loop == nil {
		c.tables.inUse = source
		return c.begin(t)
	}
	if err := c.loop.SetTable(t); err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	c.tables.inUse = source
	return nil
}

// load reads the file, and checks it against the system and the rate, where the user gave those too.
func (s tableSource) load() (*table.Table, error) {
	t, err := table.Load(s.path)
	if err != nil {
		return nil, err
	}
	if s.gamma >= 0 && s.gamma != t.System.Gamma {
		return nil, fmt.Errorf("%s was solved at gamma %g, not %g; give either table or gamma", s.path, t.System.Gamma, s.gamma)
	}
	if s.system == "" {
		return t, nil
	}
	sys, err := system.Load(s.system, system.Overrides{Gamma: &t.System.Gamma})
	if err == nil && !sys.Equivalent(t.System) {
		err = fmt.Errorf("%s is a table of %s (%d states), not of %s (%d states) as it is now; solve it again, or leave system out",
			s.path, t.System.Name, len(t.System.States), s.system, len(sys.States))
	}
	return t, err
}

var errNoTable = errors.New("there is no table yet: the solver node has not answered")

//go:build ros

// Solver is the ROS 2 node that computes tables: it serves the action solve, keeps the results in a cache,
// and hands them out through the service get_table.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"clvf/msgs"
	"clvf/nodes/internal/action"
	"clvf/nodes/internal/param"
	"clvf/nodes/internal/shell"
	"clvf/nodes/rcl"
	"clvf/nodes/solver/internal/cache"
	"clvf/nodes/solver/internal/worker"
)

// chunkSize is small enough that a chunk holds up neither a control loop nor a wireless link.
const chunkSize = 128 << 10

type settings struct {
	cacheFolder                             string
	cacheSize, maxMemory, maxQueue, threads int
	maxTime                                 float64
}

func main() {
	worker.Main()
	var s settings
	shell.LowerPriority()
	shell.Main("solver", s.declare, s.start)
}

func (s *settings) declare(p *param.Set) {
	param.Declare(p, &s.cacheFolder, "cache", "", "The folder for solved tables; empty for clvf/tables in the user's cache folder.")
	param.Declare(p, &s.cacheSize, "cache_size", 4000, "The most that the cache holds, in MB. The least recently used tables go first.", param.Range(1, 1e6))
	param.Declare(p, &s.maxMemory, "max_memory", 4000, "The most memory that one solve may take, in MB.", param.Range(16, 1e6))
	param.Declare(p, &s.maxTime, "max_time", 3600, "The longest that one solve may take, in seconds.", param.Range(0.1, 1e6))
	param.Declare(p, &s.maxQueue, "max_queue", 16, "How many goals may wait while one is solved.", param.Range(0, 256))
	param.Declare(p, &s.threads, "threads", 0, "The threads of a solve; 0 for one on each core.", param.Range(0, 1024))
}

func (s *settings) start(n *shell.Node) error {
	if s.cacheFolder == "" {
		folder, err := os.UserCacheDir()
		if err != nil {
			return fmt.Errorf("%w; set the parameter cache to a folder", err)
		}
		s.cacheFolder = filepath.Join(folder, "clvf", "tables")
	}
	tables, err := cache.Open(s.cacheFolder, int64(s.cacheSize)*1e6)
	if err != nil {
		return fmt.Errorf("%w; set the parameter cache to a folder that can be written", err)
	}
	q := newQueue(n, tables, s.maxQueue, worker.Limits{
		Memory: int64(s.maxMemory) * 1e6, Time: time.Duration(s.maxTime * float64(time.Second)), Threads: s.threads,
	})
	getTable := func(request *msgs.GetTableRequest, r *msgs.GetTableResponse) {
		var err error
		if r.Data, r.Size, err = tables.Read(request.Hash, request.Offset, chunkSize); err != nil {
			r.Message = err.Error()
		}
		r.Success = err == nil
	}
	if err := errors.Join(rcl.Serve(n.Node, "get_table", getTable), action.Serve(n, "solve", q.handle)); err != nil {
		return err
	}
	n.Infof("ready; the cache is %s", s.cacheFolder)
	return nil
}

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"clvf/solver/table"
)

// solveRemotely has the ROS 2 program "batch" do all jobs, since this binary has no ROS in it.
// It returns the function that collects each result.
func (o *solveOptions) solveRemotely(cmd *cobra.Command, source string, jobs []job) (solveFunc, error) {
	program, err := findBatch()
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "clvf-batch-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	// The results go to a folder of their own, so that an older file is never taken for one.
	results := make([]string, len(jobs))
	for i := range jobs {
		results[i] = filepath.Join(folder, strconv.Itoa(i)+".npz")
	}
	parameters, err := json.Marshal(map[string]any{"/**": map[string]any{"ros__parameters": o.batchParameters(source, jobs, results)}})
	file := filepath.Join(folder, "batch.yaml")
	if err := cmp.Or(err, os.WriteFile(file, parameters, 0o600)); err != nil {
		return nil, err
	}
	batch := exec.CommandContext(cmd.Context(), program, "--ros-args", "--params-file", file)
	batch.Stdout, batch.Stderr = cmd.ErrOrStderr(), cmd.ErrOrStderr()
	batch.Cancel = func() error { return batch.Process.Signal(os.Interrupt) } // lets it cancel its goals
	if err := batch.Run(); cmd.Context().Err() != nil || batch.ProcessState == nil {
		return nil, cmp.Or(cmd.Context().Err(), err)
	}
	tables := map[job]*table.Table{}
	for i, j := range jobs {
		if t, err := table.Load(results[i]); err == nil {
			tables[j] = t
		}
	}
	return func(cmd *cobra.Command, j job) (*table.Table, error) {
		if tables[j] == nil {
			return nil, errors.New("no solver node delivered the table; the log above says why")
		}
		return tables[j], saveTable(cmd, tables[j], j.output)
	}, nil
}

func findBatch() (string, error) {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if program, err := exec.LookPath(filepath.Join(prefix, "lib", "clvf", "batch")); err == nil {
			return program, nil
		}
	}
	return "", errors.New(`--remote needs the ROS 2 package clvf; run "make build" and "source build/env.sh", or source your workspace`)
}

// batchParameters leaves out empty lists, which have no type in a parameter file.
func (o *solveOptions) batchParameters(source string, jobs []job, results []string) map[string]any {
	var gammas, values []json.Number
	for _, j := range jobs {
		gammas = append(gammas, double(j.system.Gamma))
	}
	parameters := map[string]any{
		"system": source, "gammas": gammas, "outputs": results,
		"direct": o.settings.Direct, "guarantee": o.guarantee, "tolerance": double(o.settings.Tolerance),
	}
	if _, overrides := jobs[0].system.Source(); len(overrides.Parameters) > 0 {
		names := slices.Sorted(maps.Keys(overrides.Parameters))
		for _, name := range names {
			values = append(values, double(overrides.Parameters[name]))
		}
		parameters["parameter_names"], parameters["parameter_values"] = names, values
	}
	if len(o.settings.Nodes) > 0 {
		parameters["nodes"] = o.settings.Nodes
	}
	if len(o.solvers) > 0 {
		parameters["solvers"] = o.solvers
	}
	return parameters
}

// double spells a number so that ROS 2 does not take it for an integer.
func double(value float64) json.Number { return json.Number(strconv.FormatFloat(value, 'e', 16, 64)) }

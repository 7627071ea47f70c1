//go:build ros

package shell

import (
	"errors"
	"slices"
	"strings"

	"clvf/internal/foreign/rclinterfaces"
	"clvf/nodes/internal/param"
	"clvf/nodes/rcl"
)

// parameterServer answers the six parameter services, and announces changes.
type parameterServer struct {
	node   *Node
	params *param.Set
	events *rcl.Publisher
}

func (n *Node) startParameters(params *param.Set) error {
	overrides, err := n.Overrides()
	if err != nil {
		return err
	}
	warnings, err := params.Start(overrides)
	for _, warning := range warnings {
		n.Warnf("%v", warning)
	}
	if err != nil {
		return err
	}
	s := &parameterServer{node: n, params: params}
	if s.events, err = rcl.NewPublisher(n.Node, "/parameter_events", &rclinterfaces.ParameterEvent{}, rcl.QoS{Depth: 1000}); err != nil {
		return err
	}
	s.announce(&rclinterfaces.ParameterEvent{NewParameters: s.current(params.Names())})
	return errors.Join(
		rcl.Serve(n.Node, "~/get_parameters", s.get),
		rcl.Serve(n.Node, "~/get_parameter_types", s.types),
		rcl.Serve(n.Node, "~/describe_parameters", s.describe),
		rcl.Serve(n.Node, "~/list_parameters", s.list),
		rcl.Serve(n.Node, "~/set_parameters", s.set),
		rcl.Serve(n.Node, "~/set_parameters_atomically", s.setAtomically),
	)
}

// each answers for each item of a request. Answers are far larger than names, so an absurd request gets none.
func each[Item, Answer any](items []Item, answer func(Item) Answer) (answers []Answer) {
	const most = 1000
	if len(items) > most {
		return nil
	}
	for _, item := range items {
		answers = append(answers, answer(item))
	}
	return answers
}

func (s *parameterServer) current(names []string) []rclinterfaces.Parameter {
	return each(names, func(name string) rclinterfaces.Parameter {
		return rclinterfaces.Parameter{Name: name, Value: s.params.Get(name)}
	})
}

func (s *parameterServer) announce(event *rclinterfaces.ParameterEvent) {
	event.Stamp, event.Node = Stamp(s.node.Now()), s.node.Name()
	if err := s.events.Publish(event); err != nil {
		s.node.Warnf("%v", err)
	}
}

func (s *parameterServer) get(q *rclinterfaces.GetParametersRequest, r *rclinterfaces.GetParametersResponse) {
	r.Values = each(q.Names, s.params.Get)
}

func (s *parameterServer) types(q *rclinterfaces.GetParameterTypesRequest, r *rclinterfaces.GetParameterTypesResponse) {
	r.Types = each(q.Names, func(name string) byte { return s.params.Get(name).Type })
}

func (s *parameterServer) describe(q *rclinterfaces.DescribeParametersRequest, r *rclinterfaces.DescribeParametersResponse) {
	r.Descriptors = each(q.Names, s.params.Describe)
}

func (s *parameterServer) list(q *rclinterfaces.ListParametersRequest, r *rclinterfaces.ListParametersResponse) {
	shallow := func(rest string) bool { return q.Depth == 0 || uint64(strings.Count(rest, ".")) < q.Depth }
	for _, name := range s.params.Names() {
		under := func(prefix string) bool {
			rest, ok := strings.CutPrefix(name, prefix+".")
			return name == prefix || ok && shallow(rest)
		}
		if wanted := len(q.Prefixes) == 0 && shallow(name) || slices.ContainsFunc(q.Prefixes, under); !wanted {
			continue
		}
		r.Result.Names = append(r.Result.Names, name)
		if dot := strings.LastIndex(name, "."); dot >= 0 && !slices.Contains(r.Result.Prefixes, name[:dot]) {
			r.Result.Prefixes = append(r.Result.Prefixes, name[:dot])
		}
	}
}

func (s *parameterServer) set(q *rclinterfaces.SetParametersRequest, r *rclinterfaces.SetParametersResponse) {
	r.Results = each(q.Parameters, func(p rclinterfaces.Parameter) rclinterfaces.SetParametersResult { return s.update(p) })
}

func (s *parameterServer) setAtomically(q *rclinterfaces.SetParametersAtomicallyRequest, r *rclinterfaces.SetParametersAtomicallyResponse) {
	r.Result = s.update(q.Parameters...)
}

func (s *parameterServer) update(values ...rclinterfaces.Parameter) rclinterfaces.SetParametersResult {
	if err := s.params.Update(values...); err != nil {
		return rclinterfaces.SetParametersResult{Reason: err.Error()}
	}
	names := each(values, func(p rclinterfaces.Parameter) string { return p.Name })
	s.announce(&rclinterfaces.ParameterEvent{ChangedParameters: s.current(names)})
	return rclinterfaces.SetParametersResult{Successful: true}
}

//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"time"

	"clvf/msgs/cdr"
)

// QoS is a topic's quality of service.
type QoS struct {
	Depth          int  // how many messages are kept
	BestEffort     bool // a lost message is not sent again
	TransientLocal bool // a subscriber that joins late gets those that are kept
}

// A Reliable publisher reaches every volatile subscriber, and a Sensor subscription hears every publisher.
var (
	Reliable = QoS{Depth: 10}
	Sensor   = QoS{Depth: 5, BestEffort: true}
	Latched  = QoS{Depth: 1, TransientLocal: true}
)

func (q QoS) apply(profile *C.rmw_qos_profile_t) {
	profile.depth = C.size_t(max(q.Depth, 1))
	if q.BestEffort {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if q.TransientLocal {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
}

// A Pointer is a pointer to a message struct M. It lets a function make an M of its own.
type Pointer[M any] interface {
	*M
	cdr.Message
}

// A Publisher sends messages of one type on one topic.
type Publisher struct {
	entity    entity
	publisher *C.rcl_publisher_t
	typeName  string
}

// NewPublisher advertises a topic with the type of the example.
func NewPublisher(n *Node, topic string, example cdr.Message, qos QoS) (*Publisher, error) {
	p := &Publisher{entity: entity{node: n}, typeName: example.TypeName()}
	support, err := typeSupport("message", p.typeName)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", topic, err)
	}
	options := C.rcl_publisher_get_default_options()
	qos.apply(&options.qos)
	p.publisher, err = open(&p.entity, topic,
		func(object *C.rcl_publisher_t, name *C.char) C.rcl_ret_t {
			return C.rcl_publisher_init(object, n.node, (*C.rosidl_message_type_support_t)(support), name, &options)
		},
		func(object *C.rcl_publisher_t) C.rcl_ret_t { return C.rcl_publisher_fini(object, n.node) })
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Topic is the topic's full name, after remapping.
func (p *Publisher) Topic() string { return p.entity.name }

// Publish sends m, which the caller may reuse at once.
func (p *Publisher) Publish(m cdr.Message) error {
	if m.TypeName() != p.typeName {
		return fmt.Errorf("%s carries %s, not %s", p.Topic(), p.typeName, m.TypeName())
	}
	err := p.entity.use(func() C.rcl_ret_t {
		return withBytes(m, func(data *C.uint8_t, size C.size_t) C.rcl_ret_t { return C.publish_bytes(p.publisher, data, size) })
	})
	if err != nil {
		return fmt.Errorf("publishing on %s: %w", p.Topic(), err)
	}
	return nil
}

// Subscribers counts the subscriptions that are matched, and so would get a message now.
func (p *Publisher) Subscribers() int {
	var count C.size_t
	_ = p.entity.use(func() C.rcl_ret_t { return C.rcl_publisher_get_subscription_count(p.publisher, &count) })
	return int(count)
}

// OtherPublishers counts the topic's publishers but for this one.
func (p *Publisher) OtherPublishers() int {
	var text cStrings
	defer text.free()
	var count C.size_t
	_ = p.entity.use(func() C.rcl_ret_t { return C.rcl_count_publishers(p.entity.node.node, text.add(p.Topic()), &count) })
	return max(int(count)-1, 0)
}

// Close withdraws the publisher.
func (p *Publisher) Close() { p.entity.remove() }

// Flush waits until reliable subscribers have all that the node published, and fails at the time-out.
func (n *Node) Flush(timeout time.Duration) error {
	deadline := time.Now().Add(timeout)
	var failures []error
	for _, e := range n.snapshot() {
		if publisher, ok := e.handle.(*C.rcl_publisher_t); ok {
			left := C.rcl_duration_value_t(max(time.Until(deadline), 0))
			if err := e.use(func() C.rcl_ret_t { return C.rcl_publisher_wait_for_all_acked(publisher, left) }); err != nil {
				failures = append(failures, fmt.Errorf("%s: %w", e.name, err))
			}
		}
	}
	return errors.Join(failures...)
}

// A Subscription receives a topic's messages.
type Subscription struct{ entity entity }

// Subscribe has Wait call handle for each message. The message is reused, so handle copies what it keeps.
func Subscribe[M any, P Pointer[M]](n *Node, topic string, qos QoS, handle func(P)) (*Subscription, error) {
	m := P(new(M))
	support, err := typeSupport("message", m.TypeName())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", topic, err)
	}
	s := &Subscription{entity{node: n}}
	e := &s.entity
	e.take = func() {
		subscription := e.handle.(*C.rcl_subscription_t)
		if !e.receive(func() C.rcl_ret_t { return C.rcl_take_serialized_message(subscription, n.inbox, nil, nil) }) {
			return
		}
		if err := n.decodeInbox(m); err != nil {
			e.drop(err)
			return
		}
		handle(m)
	}
	options := C.rcl_subscription_get_default_options()
	qos.apply(&options.qos)
	_, err = open(e, topic,
		func(object *C.rcl_subscription_t, name *C.char) C.rcl_ret_t {
			return C.rcl_subscription_init(object, n.node, (*C.rosidl_message_type_support_t)(support), name, &options)
		},
		func(object *C.rcl_subscription_t) C.rcl_ret_t { return C.rcl_subscription_fini(object, n.node) })
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Topic is the topic's full name, after remapping.
func (s *Subscription) Topic() string { return s.entity.name }

// Close ends the subscription when the current or next Wait returns.
func (s *Subscription) Close() { s.entity.node.Post(s.entity.remove) }

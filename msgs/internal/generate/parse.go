package main

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	ownPackage   = "clvf_msgs"
	layoutFolder = "internal/foreign"
)

// A message is a topic's type, or one part of a service or an action.
type message struct {
	pkg, kind, name string // as in pkg/kind/name
	goName          string
	doc             []string
	fields          []field
	constants       []constant
	public          bool // it is ours, or inside one of ours, and so lives in package msgs
}

type field struct {
	place, name, comment string
	typ                  string   // of an element
	message              *message // that typ names, or nil for a primitive
	length               int      // of an array; 0 for anything else
	sequence             bool
}

type constant struct{ name, value string }

// parts are the suffixes of the sections that "---" divides a definition into.
var parts = map[string][]string{"msg": {""}, "srv": {"Request", "Response"}, "action": {"Goal", "Result", "Feedback"}}

var (
	headingLine  = regexp.MustCompile(`^(msg|srv|action) (\w+)(?: (\w+))?$`)
	constantLine = regexp.MustCompile(`^\S+\s+([A-Z]\w*)\s*=\s*(\S.*)$`)
	fieldLine    = regexp.MustCompile(`^([\w/]+)(?:<=\d+)?(\[(?:([1-9]\d*)|<=\d+)?\])?\s+([a-z]\w*)(?:\s+\S.*)?$`)
)

// load reads every definition and layout under the module's root.
func load(root fs.FS) ([]*message, error) {
	var messages []*message
	for _, pattern := range []string{"msgs/msg/*.msg", "msgs/srv/*.srv", "msgs/action/*.action", layoutFolder + "/*.layout"} {
		files, err := fs.Glob(root, pattern)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			text, err := fs.ReadFile(root, file)
			if err != nil {
				return nil, err
			}
			parsed, err := parse(file, string(text))
			if err != nil {
				return nil, err
			}
			messages = append(messages, parsed...)
		}
	}
	return messages, link(messages)
}

// A parser reads one file. A layout file is a package's definitions in a row, each under a heading
// "KIND NAME", or "KIND NAME GONAME" where one name has several layouts.
type parser struct {
	pkg      string
	messages []*message
	current  int // index in messages
}

func parse(file, text string) ([]*message, error) {
	name, extension, _ := strings.Cut(path.Base(file), ".")
	p := parser{pkg: name}
	if extension != "layout" {
		p.pkg = ownPackage
		p.begin(extension, name, "")
	}
	for i, line := range strings.Split(text, "\n") {
		place := fmt.Sprintf("%s:%d", file, i+1)
		if !p.line(place, line) {
			return nil, fmt.Errorf("%s: %q is not a field, a constant or a heading that can stand here", place, line)
		}
	}
	return p.messages, nil
}

func (p *parser) begin(kind, name, goName string) {
	if goName == "" {
		goName = name
	}
	p.current = len(p.messages)
	for _, part := range parts[kind] {
		p.messages = append(p.messages, &message{
			pkg: p.pkg, kind: kind, name: strings.TrimSuffix(name+"_"+part, "_"), goName: goName + part,
		})
	}
}

func (p *parser) line(place, line string) (ok bool) {
	code, comment, _ := strings.Cut(line, "#")
	code, comment = strings.TrimSpace(code), strings.TrimSpace(comment)
	if match := headingLine.FindStringSubmatch(code); match != nil {
		p.begin(match[1], match[2], match[3])
		return true
	}
	if p.current >= len(p.messages) {
		return code == ""
	}
	m := p.messages[p.current]
	if match := constantLine.FindStringSubmatch(code); match != nil {
		if strings.HasPrefix(code, "string") {
			match[2] = strconv.Quote(strings.Trim(match[2], `"'`))
		}
		m.constants = append(m.constants, constant{match[1], match[2]})
		return true
	}
	if match := fieldLine.FindStringSubmatch(code); match != nil {
		length, _ := strconv.Atoi(match[3])
		m.fields = append(m.fields, field{
			place: place, name: match[4], comment: comment, typ: match[1], length: length, sequence: match[2] != "" && length == 0,
		})
		return true
	}
	if code == "---" {
		p.current++
		return p.current < len(p.messages)
	}
	if code == "" && comment != "" && len(m.fields) == 0 && p.pkg == ownPackage {
		m.doc = append(m.doc, comment)
	}
	return code == ""
}

// link finds the message of each field, and marks the public messages.
func link(messages []*message) error {
	for _, m := range messages {
		for i := range m.fields {
			f := &m.fields[i]
			if _, ok := primitives[f.typ]; ok {
				continue
			}
			found := slices.IndexFunc(messages, func(other *message) bool {
				return other.pkg+"/"+other.goName == f.typ || other.pkg == m.pkg && other.goName == f.typ
			})
			if found < 0 {
				return fmt.Errorf("%s: unknown type %s; add it to its package's file in internal/foreign", f.place, f.typ)
			}
			f.message = messages[found]
		}
	}
	for _, m := range messages {
		if m.pkg == ownPackage {
			m.publish()
		}
	}
	return nil
}

func (m *message) publish() {
	m.public = true
	for _, f := range m.fields {
		if f.message != nil && !f.message.public {
			f.message.publish()
		}
	}
}

package opcua

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// An address is how a project names a node: by its id, or by its path from the Objects folder.
type address struct {
	text string
	// An id has its identifier, like s=Flow, and its namespace's URI or else that one's index.
	identifier, uri string
	index           uint16
	path            []step
}

// A step is a browse name. Its namespace is -1 if any will do.
type step struct {
	namespace int
	name      string
}

var (
	nodeID    = regexp.MustCompile(`^(?s)(?i:ns=(\d+) *; *|nsu=(.+?) *; *)?([isgbISGB])=(.+)$`)
	segment   = regexp.MustCompile(`(?s)/((?:&.|[^/])*)`)
	qualified = regexp.MustCompile(`(?s)^(\d{1,5}):(.+)$`)
	escaped   = regexp.MustCompile(`&([&/:.<>#!])`)
)

func parseAddress(text string) (address, error) {
	a := address{text: strings.TrimSpace(text)}
	if strings.HasPrefix(a.text, "/") {
		return a, a.parsePath()
	}
	match := nodeID.FindStringSubmatch(a.text)
	if match == nil {
		return a, fmt.Errorf(`%q is no node; write it like "ns=2;s=Flow", "nsu=urn:plc;i=17" or "/Line1/Flow", as ffb probe shows it`, text)
	}
	index, err := strconv.ParseUint("0"+match[1], 10, 16)
	a.index, a.uri, a.identifier = uint16(index), match[2], strings.ToLower(match[3])+"="+match[4]
	if _, malformed := ua.ParseNodeID("ns=1;" + a.identifier); err != nil || malformed != nil {
		return a, fmt.Errorf("%q is no node; ns goes up to 65535, i takes a whole number, g a GUID, and b base64", text)
	}
	return a, nil
}

func (a *address) parsePath() error {
	matches := segment.FindAllStringSubmatch(a.text, -1)
	if last := len(matches) - 1; matches[last][1] == "" { // a slash at the end
		matches = matches[:last]
	}
	for _, match := range matches {
		s := step{-1, match[1]}
		if parts := qualified.FindStringSubmatch(s.name); parts != nil {
			s.namespace, _ = strconv.Atoi(parts[1])
			if s.name = parts[2]; s.namespace > math.MaxUint16 {
				return fmt.Errorf("a namespace goes up to 65535; if %s: is a part of the name, write &: for its colon", parts[1])
			}
		}
		if s.name = escaped.ReplaceAllString(s.name, "$1"); s.name == "" {
			return errors.New("the path has an empty step; write a slash inside a name as &/")
		}
		a.path = append(a.path, s)
	}
	for _, implied := range []string{"Root", "Objects"} {
		if len(a.path) > 0 && a.path[0].name == implied && a.path[0].namespace <= 0 {
			a.path = a.path[1:]
		}
	}
	return nil
}

// in returns the id in the namespace of that index.
func (a address) in(index uint16) *ua.NodeID {
	return ua.MustParseNodeID(fmt.Sprintf("ns=%d;%s", index, a.identifier))
}

// namespaces are a server's, now and as they were first seen.
type namespaces struct{ now, first []string }

func (n *namespaces) update(table []string) {
	if n.now = table; len(table) > len(n.first) {
		n.first = append(n.first, table[len(n.first):]...)
	}
}

// moved refuses an index that has changed its meaning, for it might now lead to another node.
func (n *namespaces) moved(index int) error {
	switch {
	case index <= 0 || index >= len(n.first): // the standard's own, or one of which nothing is known
	case index >= len(n.now):
		return fmt.Errorf("the server no longer lists its namespace %d, which was %s; check that its program is loaded", index, n.first[index])
	case n.now[index] != n.first[index]:
		return fmt.Errorf("the server's namespace %d was %s and is now %s; name the node with nsu=, as ffb probe does, and start ffb again", index, n.first[index], n.now[index])
	}
	return nil
}

func (n *namespaces) idOf(a address) (*ua.NodeID, error) {
	if a.uri == "" {
		return a.in(a.index), n.moved(int(a.index))
	}
	index := slices.Index(n.now, a.uri)
	if index < 0 {
		return nil, fmt.Errorf("the server has no namespace %s; it has %s", a.uri, strings.Join(n.now[:min(len(n.now), 12)], ", "))
	}
	return a.in(uint16(index)), nil
}

// lasting writes an id so that it outlasts a change of the table.
func (n *namespaces) lasting(node *ua.NodeID) string {
	if index := int(node.Namespace()); index > 0 && index < len(n.now) && !strings.Contains(n.now[index], ";") {
		_, identifier, _ := strings.Cut(node.String(), ";")
		return "nsu=" + n.now[index] + ";" + identifier
	}
	return node.String()
}

package opcua

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
	"github.com/flexblock/ffb/lang/source"
)

// A Probe browses a server. It only reads.
type Probe struct {
	session.Settings
	// Node is where it starts, and Count the most variables that it lists.
	Node  string
	Count int
	// Keys are the entry's lines for the security and the login.
	Keys []string
}

// Validate finds a Node that cannot be one.
func (p Probe) Validate() error {
	_, err := parseAddress(p.Node)
	return err
}

// foldersEach bounds the browsing in a server that has many folders and few variables.
const foldersEach = 5

// A sighting is a node, with the browse names that lead to it.
type sighting struct {
	node  *ua.NodeID
	names []string
}

// Run writes a project's entry for the server to out, and its remarks to log.
func (p Probe) Run(ctx context.Context, out, log io.Writer) error {
	s, err := session.Open(ctx, p.Settings)
	if err != nil {
		return err
	}
	defer s.Close()
	table, err := s.Namespaces(ctx)
	if err != nil {
		return err
	}
	f := newFinder(s, &namespaces{table, table})
	start, _ := parseAddress(p.Node)
	node, err := f.find(ctx, start)
	if err = cmp.Or(f.err, err); err != nil {
		return err
	}
	variables, whole, err := p.browse(ctx, s, node)
	if err != nil {
		return err
	}
	if len(variables) == 0 {
		return fmt.Errorf("there is no variable at or below %s that this login may see; check --node and --user", p.Node)
	}
	if !whole {
		fmt.Fprintln(log, "there is more; raise --count, or start lower down with --node")
	}
	return p.show(ctx, f, variables, out)
}

// browse goes depth first, so that a folder's variables stay together. It leaves out the server's own nodes, and properties.
func (p Probe) browse(ctx context.Context, s *session.Session, start *ua.NodeID) (variables []sighting, whole bool, err error) {
	class, err := s.Read(ctx, ua.AttributeIDNodeClass, []*ua.NodeID{start})
	if err != nil {
		return nil, false, err
	}
	if n, _ := class[0].Value.Value().(int32); ua.NodeClass(n) == ua.NodeClassVariable {
		variables = append(variables, sighting{start, []string{p.Node[strings.LastIndexAny(p.Node, "=/")+1:]}})
	}
	seen, stack := map[string]bool{start.String(): true}, []sighting{{node: start}}
	for browsed := 0; len(stack) > 0; browsed++ {
		if browsed > foldersEach*p.Count {
			return variables, false, nil
		}
		top := stack[len(stack)-1]
		children, err := s.Children(ctx, top.node)
		if err != nil {
			return nil, false, err
		}
		var below []sighting
		for _, child := range children {
			node := child.NodeID.NodeID
			if seen[node.String()] || node.Namespace() == 0 && top.node.IntID() == id.ObjectsFolder || child.ReferenceTypeID.String() == fmt.Sprint("i=", id.HasProperty) {
				continue
			}
			seen[node.String()], below = true, append(below, sighting{node, append(slices.Clip(top.names), child.BrowseName.Name)})
			if child.NodeClass == ua.NodeClassVariable {
				if len(variables) == p.Count {
					return variables, false, nil
				}
				variables = append(variables, below[len(below)-1])
			}
		}
		slices.Reverse(below)
		stack = append(stack[:len(stack)-1], below...)
	}
	return variables, true, nil
}

func (p Probe) show(ctx context.Context, f *finder, variables []sighting, out io.Writer) error {
	nodes, uses := make([]*ua.NodeID, len(variables)), map[string]int{}
	for i, v := range variables {
		nodes[i] = v.node
		uses[source.Key(v.names[len(v.names)-1])]++
	}
	var columns [3][]*ua.DataValue
	for i, attribute := range []ua.AttributeID{ua.AttributeIDValue, ua.AttributeIDDataType, ua.AttributeIDUserAccessLevel} {
		var err error
		if columns[i], err = f.Read(ctx, attribute, nodes); err != nil {
			return err
		}
	}
	url := p.String()
	if p.Plain {
		url += session.Plain
	}
	fmt.Fprintf(out, "devices:\n  PLC:\n    protocol: opcua\n    url: %q\n", url)
	for _, key := range append(p.Keys, "points:") {
		fmt.Fprintln(out, "   ", key)
	}
	names := config.Names{}
	for i, v := range variables {
		name := v.names[len(v.names)-1]
		if uses[source.Key(name)] > 1 {
			name = strings.Join(v.names[max(len(v.names)-2, 0):], "_")
		}
		access, _ := columns[2][i].Value.Value().(uint8)
		fmt.Fprintln(out, "     ", entry(names.Make(name, "Point"), f.lasting(v.node), v.names, columns[0][i], typeOf(columns[1][i], columns[0][i]), access))
	}
	return nil
}

// entry is a point's line. It is a comment if the node cannot be read as one.
func entry(name, node string, path []string, value *ua.DataValue, t datum.Type, access uint8) string {
	if value.Value.Type() == ua.TypeIDLocalizedText {
		t = datum.String
	}
	r := (&point{Datum: datum.New(name, t), address: address{text: "it"}}).reading(value)
	line, remark := fmt.Sprintf("%s: {node: %q", name, node), source.FormatNumber(r.Num)
	switch t {
	case datum.String:
		remark = fmt.Sprintf("%.60q", r.Text)
	case datum.Float32:
		remark = strconv.FormatFloat(r.Num, 'g', -1, 32)
	}
	switch {
	case r.Problem != "":
		line, remark = "# "+line, r.Problem
	case !r.Usable():
		remark = session.Name(value.Status)
	case r.Status != blocks.GoodNonCascade:
		remark += " (" + r.Status.String() + ")"
	}
	if t != "" {
		line += ", type: " + string(t)
	}
	if access&uint8(ua.AccessLevelTypeCurrentWrite) != 0 {
		remark += ", writable"
	}
	return fmt.Sprintf("%s}   # %q: %s", line, strings.Join(path, "/"), remark)
}

package opcua

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/gateway/internal/opcua/session"
	"github.com/flexblock/ffb/lang/source"
)

// A finder turns addresses into a server's present ids. It browses each folder once, so it serves one pass.
type finder struct {
	*session.Session
	*namespaces
	folders map[string]map[string][]*ua.ReferenceDescription // by id and name
	// err is the failure of a request, after which nothing is found.
	err error
}

func newFinder(s *session.Session, n *namespaces) *finder {
	return &finder{Session: s, namespaces: n, folders: map[string]map[string][]*ua.ReferenceDescription{}}
}

// find returns the node, or why there is none.
func (f *finder) find(ctx context.Context, a address) (*ua.NodeID, error) {
	if a.identifier != "" {
		return f.idOf(a)
	}
	node, above := ua.NewNumericNodeID(0, id.ObjectsFolder), "Objects"
	for _, s := range a.path {
		if err := f.moved(s.namespace); err != nil {
			return nil, err
		}
		children := f.children(ctx, node)
		node = nil
		for _, child := range children[s.name] {
			switch namespace := int(child.BrowseName.NamespaceIndex); {
			case s.namespace >= 0 && s.namespace != namespace:
			case node != nil && node.String() != child.NodeID.NodeID.String():
				return nil, fmt.Errorf("%s holds more than one %s; add the namespace, like %d:%[2]s, or give the node's id", above, s.name, namespace)
			default:
				node = child.NodeID.NodeID
			}
		}
		if node == nil {
			return nil, fmt.Errorf("%s holds no %s%s", above, s.name, hint(s.name, children))
		}
		above = s.name
	}
	return node, nil
}

func hint(name string, children map[string][]*ua.ReferenceDescription) string {
	const searched = 500 // more would hold the other points up at each retry
	if len(children) <= searched {
		if near := source.Nearest(name, slices.Sorted(maps.Keys(children))); near != "" && near != name {
			return "; did you mean " + near + "?"
		}
	}
	return "; ffb probe shows what it holds"
}

func (f *finder) children(ctx context.Context, node *ua.NodeID) map[string][]*ua.ReferenceDescription {
	byName, browsed := f.folders[node.String()]
	if !browsed && f.err == nil {
		var children []*ua.ReferenceDescription
		children, f.err = f.Children(ctx, node)
		byName = map[string][]*ua.ReferenceDescription{}
		for _, child := range children {
			byName[child.BrowseName.Name] = append(byName[child.BrowseName.Name], child)
		}
		f.folders[node.String()] = byName
	}
	return byName
}

package server

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// A Node is a folder, or with Read a variable. Its functions must be safe for concurrent use.
type Node struct {
	Type  ua.TypeID
	Read  func() (*ua.Variant, ua.StatusCode)
	Write func(*ua.Variant) ua.StatusCode

	id       *ua.NodeID
	name     *ua.QualifiedName
	children []*Node
	byName   map[ua.QualifiedName]*Node
}

// A Space is a server's nodes. It must not change once it is served.
type Space struct {
	nodes   map[string]*Node
	objects *Node
	own     uint16 // the namespace of the ids that it makes up
}

// NewSpace returns one with the standard nodes that a client needs. The last namespace is its own.
func NewSpace(namespaces []string) *Space {
	s := &Space{nodes: map[string]*Node{}, own: uint16(len(namespaces) - 1)}
	standard := func(parent *Node, name string, n uint32, value any) *Node {
		node := s.child(parent, &ua.QualifiedName{Name: name}, ua.NewNumericNodeID(0, n))
		if value != nil {
			variant := ua.MustVariant(value)
			node.Type, node.Read = variant.Type(), func() (*ua.Variant, ua.StatusCode) { return variant, ua.StatusOK }
		}
		return node
	}
	s.objects = standard(standard(new(Node), "Root", id.RootFolder, nil), "Objects", id.ObjectsFolder, nil)
	server := standard(s.objects, "Server", id.Server, nil)
	standard(server, "NamespaceArray", id.Server_NamespaceArray, namespaces)
	standard(server, "ServerArray", id.Server_ServerArray, []string{URI})
	standard(server, "State", id.Server_ServerStatus_State, int32(ua.ServerStateRunning))
	standard(server, "MaxNodesPerRead", id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead, uint32(maxOperations))
	standard(server, "MaxNodesPerWrite", id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite, uint32(maxOperations))
	standard(server, "MaxMonitoredItemsPerCall", id.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall, uint32(maxOperations))
	return s
}

// Add returns the node at a path below Objects, which it makes if need be. Its id may be nil.
func (s *Space) Add(path []*ua.QualifiedName, nodeID *ua.NodeID) *Node {
	node := s.objects
	for i, name := range path {
		if i < len(path)-1 {
			node = s.child(node, name, nil)
		} else {
			node = s.child(node, name, nodeID)
		}
	}
	return node
}

func (s *Space) child(parent *Node, name *ua.QualifiedName, nodeID *ua.NodeID) *Node {
	if node := parent.byName[*name]; node != nil && nodeID == nil {
		return node
	}
	if nodeID == nil {
		nodeID = ua.NewStringNodeID(s.own, fmt.Sprintf("%s/%d:%s", parent.id.StringID(), name.NamespaceIndex, name.Name))
	}
	node := s.nodes[nodeID.String()]
	if node == nil {
		node = &Node{id: nodeID, name: name}
		if parent.byName == nil {
			parent.byName = map[ua.QualifiedName]*Node{}
		}
		s.nodes[nodeID.String()], parent.byName[*name], parent.children = node, node, append(parent.children, node)
	}
	return node
}

func (n *Node) class() ua.NodeClass {
	if n.Read != nil {
		return ua.NodeClassVariable
	}
	return ua.NodeClassObject
}

func (n *Node) attribute(attribute ua.AttributeID) (*ua.Variant, ua.StatusCode) {
	attributes := map[ua.AttributeID]any{ua.AttributeIDNodeID: n.id, ua.AttributeIDNodeClass: int32(n.class()),
		ua.AttributeIDBrowseName: n.name, ua.AttributeIDDisplayName: ua.NewLocalizedText(n.name.Name)}
	if n.Read != nil {
		access := uint8(ua.AccessLevelTypeCurrentRead)
		if n.Write != nil {
			access |= uint8(ua.AccessLevelTypeCurrentWrite)
		}
		attributes[ua.AttributeIDAccessLevel], attributes[ua.AttributeIDUserAccessLevel] = access, access
		attributes[ua.AttributeIDDataType], attributes[ua.AttributeIDValueRank] = ua.NewNumericNodeID(0, uint32(n.Type)), int32(-1)
	}
	if value, ok := attributes[attribute]; ok {
		return ua.MustVariant(value), ua.StatusOK
	}
	return nil, ua.StatusBadAttributeIDInvalid
}

func (s *Space) read(what *ua.ReadValueID) *ua.DataValue {
	v := &ua.DataValue{Status: ua.StatusBadNodeIDUnknown, ServerTimestamp: time.Now()}
	switch node := s.nodes[what.NodeID.String()]; {
	case node == nil:
	case what.AttributeID == ua.AttributeIDValue && node.Read != nil:
		v.Value, v.Status = node.Read()
	default:
		v.Value, v.Status = node.attribute(what.AttributeID)
	}
	v.UpdateMask()
	return v
}

func (s *Space) write(w *ua.WriteValue) ua.StatusCode {
	switch node := s.nodes[w.NodeID.String()]; {
	case node == nil:
		return ua.StatusBadNodeIDUnknown
	case node.Write == nil || w.AttributeID != ua.AttributeIDValue:
		return ua.StatusBadNotWritable
	case w.Value.Value.Type() != node.Type || w.Value.Value.Has(ua.VariantArrayValues):
		return ua.StatusBadTypeMismatch
	default:
		return node.Write(w.Value.Value)
	}
}

// browse knows one kind of reference, from a folder down.
func (s *Space) browse(what *ua.BrowseDescription) *ua.BrowseResult {
	kind := what.ReferenceTypeID.IntID()
	if what.BrowseDirection == ua.BrowseDirectionInverse || kind != 0 && kind != id.References && kind != id.HierarchicalReferences && kind != id.Organizes {
		return &ua.BrowseResult{}
	}
	return s.page(what.NodeID.String(), 0)
}

// resume takes a continuation point, which is the place in the list and the node's id.
func (s *Space) resume(point []byte) *ua.BrowseResult {
	if len(point) < 4 {
		return &ua.BrowseResult{StatusCode: ua.StatusBadContinuationPointInvalid}
	}
	return s.page(string(point[4:]), int(binary.BigEndian.Uint32(point)))
}

func (s *Space) page(key string, from int) *ua.BrowseResult {
	node, result := s.nodes[key], new(ua.BrowseResult)
	if node == nil {
		return &ua.BrowseResult{StatusCode: ua.StatusBadNodeIDUnknown}
	}
	to := min(from+maxOperations, len(node.children))
	if to < len(node.children) {
		result.ContinuationPoint = append(binary.BigEndian.AppendUint32(nil, uint32(to)), key...)
	}
	for _, child := range node.children[min(from, to):to] {
		definition := map[ua.NodeClass]uint32{ua.NodeClassObject: id.FolderType, ua.NodeClassVariable: id.BaseDataVariableType}[child.class()]
		result.References = append(result.References, &ua.ReferenceDescription{ReferenceTypeID: ua.NewNumericNodeID(0, id.Organizes), IsForward: true,
			NodeID: &ua.ExpandedNodeID{NodeID: child.id}, BrowseName: child.name, DisplayName: ua.NewLocalizedText(child.name.Name),
			NodeClass: child.class(), TypeDefinition: ua.NewNumericExpandedNodeID(0, definition)})
	}
	return result
}

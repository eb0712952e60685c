package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// Name returns a status code as the standard spells it.
func Name(code ua.StatusCode) string {
	if known, ok := ua.StatusCodes[code&0xFFFF0000]; ok {
		return strings.TrimPrefix(known.Name, "Status")
	}
	return fmt.Sprintf("status 0x%08X", uint32(code))
}

// IsBad reports whether a status code is one of the Bad ones.
func IsBad(code ua.StatusCode) bool { return code&ua.StatusBad != 0 }

// A Fault is a request that the server has refused as a whole.
type Fault struct {
	Code ua.StatusCode
	at   Endpoint
}

func (f Fault) Error() string {
	advice := "see the server's log"
	if f.Code == ua.StatusBadTooManySessions {
		advice = "close another client, or wait for an old session to lapse"
	}
	return fmt.Sprintf("%s refuses a request with %s; %s", f.at, Name(f.Code), advice)
}

func (s Settings) explain(err error) error {
	var code ua.StatusCode
	switch {
	case err == nil, errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, os.ErrDeadlineExceeded), errors.Is(err, ua.StatusBadTimeout):
		return fmt.Errorf("no answer from %s in time; check the port, the network and the server's load", s.Endpoint)
	case errors.Is(err, io.EOF), errors.As(err, new(*net.OpError)):
		return fmt.Errorf("%s closed the connection; check that it is running, and how many clients it allows", s.Endpoint)
	case errors.As(err, &code):
		return Fault{code, s.Endpoint}
	}
	return fmt.Errorf("the connection to %s failed (%w); check that it is an OPC UA server", s.Endpoint, err)
}

func call[R ua.Response](ctx context.Context, s *Session, request ua.Request, timeout time.Duration) (response R, err error) {
	if err := ctx.Err(); err != nil { // a standby's fence is checked here
		return response, err
	}
	sent, err := encode(request)
	if err != nil {
		return response, err
	}
	received, err := s.helper.ask(ctx, errand{Request: sent, Timeout: timeout})
	if err != nil {
		return response, err
	}
	_, decoded, err := ua.DecodeService(received)
	response, ok := decoded.(R)
	if err == nil && !ok {
		err = ua.StatusBadUnknownResponse
	}
	return response, s.explain(err)
}

// limits are the most operations in one request.
type limits struct{ read, write, monitor int }

const largestBatch = 1000

func (s *Session) learnLimits(ctx context.Context) error {
	s.limits = limits{largestBatch, largestBatch, largestBatch}
	values, err := s.Read(ctx, ua.AttributeIDValue, Standard(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
		id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
		id.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall))
	for i, value := range values {
		if n, _ := value.Value.Value().(uint32); n > 0 && n < largestBatch {
			*[]*int{&s.limits.read, &s.limits.write, &s.limits.monitor}[i] = int(n)
		}
	}
	return err
}

// Standard returns nodes of the standard's own namespace.
func Standard(ids ...uint32) (nodes []*ua.NodeID) {
	for _, n := range ids {
		nodes = append(nodes, ua.NewNumericNodeID(0, n))
	}
	return nodes
}

// inBatches gives a result for each operation that was answered. A limit that the server has not announced is found by halving.
func inBatches[Operation, Result any](s *Session, limit *int, operations []Operation, send func([]Operation) ([]Result, error)) (results []Result, err error) {
	for len(results) < len(operations) {
		batch := operations[len(results):min(len(results)+*limit, len(operations))]
		got, err := send(batch)
		var fault Fault
		switch {
		case errors.As(err, &fault) && len(batch) > 1 && (fault.Code == ua.StatusBadTooManyOperations || fault.Code == ua.StatusBadResponseTooLarge):
			*limit = len(batch) / 2
		case err != nil:
			return results, err
		case len(got) != len(batch):
			return results, fmt.Errorf("%s gives %d results for %d nodes; see the server's log", s.Endpoint, len(got), len(batch))
		default:
			results = append(results, got...)
		}
	}
	return results, nil
}

// resultsOf spares each caller the check for a missing response.
func resultsOf[R ua.Response, Result any](ctx context.Context, s *Session, request ua.Request, results func(R) []Result) ([]Result, error) {
	response, err := call[R](ctx, s, request, s.Timeout)
	if err != nil {
		return nil, err
	}
	return results(response), nil
}

func attributeOf(node *ua.NodeID, attribute ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: attribute, DataEncoding: &ua.QualifiedName{}}
}

// Read returns one attribute of each node, fresh from its source.
func (s *Session) Read(ctx context.Context, attribute ua.AttributeID, nodes []*ua.NodeID) ([]*ua.DataValue, error) {
	return inBatches(s, &s.limits.read, nodes, func(batch []*ua.NodeID) ([]*ua.DataValue, error) {
		request := &ua.ReadRequest{TimestampsToReturn: ua.TimestampsToReturnNeither}
		for _, node := range batch {
			request.NodesToRead = append(request.NodesToRead, attributeOf(node, attribute))
		}
		return resultsOf(ctx, s, request, func(r *ua.ReadResponse) []*ua.DataValue { return r.Results })
	})
}

// Namespaces returns the server's table of them, or an error if the server says that it is not running.
func (s *Session) Namespaces(ctx context.Context) ([]string, error) {
	values, err := s.Read(ctx, ua.AttributeIDValue, Standard(id.Server_NamespaceArray, id.Server_ServerStatus_State))
	if err != nil {
		return nil, err
	}
	if state, _ := values[1].Value.Value().(int32); ua.ServerState(state) != ua.ServerStateRunning {
		return nil, Refusal{error: fmt.Errorf("%s is in the state %s; set it running", s.Endpoint, strings.TrimPrefix(ua.ServerState(state).String(), "ServerState"))}
	}
	table, _ := values[0].Value.Value().([]string)
	return table, nil
}

// Assignment is a write of a bare value: some PLCs refuse one with a status or a time.
func Assignment(node *ua.NodeID, value *ua.Variant) *ua.WriteValue {
	return &ua.WriteValue{NodeID: node, AttributeID: ua.AttributeIDValue, Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: value}}
}

// Write returns the results of as many writes as were answered.
func (s *Session) Write(ctx context.Context, writes []*ua.WriteValue) ([]ua.StatusCode, error) {
	return inBatches(s, &s.limits.write, writes, func(batch []*ua.WriteValue) ([]ua.StatusCode, error) {
		return resultsOf(ctx, s, &ua.WriteRequest{NodesToWrite: batch}, func(r *ua.WriteResponse) []ua.StatusCode { return r.Results })
	})
}

// maxChildren bounds one node's, so that a server cannot keep a browse going for ever.
const maxChildren = 200_000

// Children returns the objects and variables below a node. A node that cannot be browsed has none.
func (s *Session) Children(ctx context.Context, node *ua.NodeID) (children []*ua.ReferenceDescription, err error) {
	results, err := resultsOf(ctx, s, &ua.BrowseRequest{View: &ua.ViewDescription{ViewID: ua.NewTwoByteNodeID(0)}, RequestedMaxReferencesPerNode: largestBatch,
		NodesToBrowse: []*ua.BrowseDescription{{NodeID: node, ReferenceTypeID: ua.NewNumericNodeID(0, id.HierarchicalReferences), IncludeSubtypes: true,
			NodeClassMask: uint32(ua.NodeClassObject | ua.NodeClassVariable), ResultMask: uint32(ua.BrowseResultMaskAll)}},
	}, func(r *ua.BrowseResponse) []*ua.BrowseResult { return r.Results })
	for round := 0; err == nil && len(results) == 1; round++ {
		for _, child := range results[0].References {
			if child.NodeID.ServerIndex == 0 && child.NodeID.NamespaceURI == "" { // the others are on another server
				children = append(children, child)
			}
		}
		if len(results[0].ContinuationPoint) == 0 || max(len(children), round) > maxChildren {
			break
		}
		results, err = resultsOf(ctx, s, &ua.BrowseNextRequest{ContinuationPoints: [][]byte{results[0].ContinuationPoint}},
			func(r *ua.BrowseNextResponse) []*ua.BrowseResult { return r.Results })
	}
	return children, err
}

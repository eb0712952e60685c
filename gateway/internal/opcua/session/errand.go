package session

import (
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

const (
	// helperVariable has the program be a helper, and nothing else.
	helperVariable = "FFB_OPCUA_HELPER"
	// greeting comes before a helper's outcomes, and after whatever other packages print as they start.
	greeting = "ffb's OPC UA helper\n"
)

// An errand is what a helper is sent, as a gob. The first has the Opening, and each other a Request.
type errand struct {
	Number  uint64
	Opening *opening
	Request []byte
	Timeout time.Duration
}

// An opening has what the functions of its Settings gave, for those cannot be sent.
type opening struct {
	Settings Settings
	Files    map[string]outcome
	Password outcome
}

func (o *opening) settings() Settings {
	s := o.Settings
	s.ReadFile = func(name string) ([]byte, error) { return o.Files[name].result(s.Endpoint) }
	s.Password = func() (string, error) {
		password, err := o.Password.result(s.Endpoint)
		return string(password), err
	}
	return s
}

// An outcome is data, or an error with its kind.
type outcome struct {
	Number         uint64 // of its errand
	Data           []byte
	Error          string
	Fault          ua.StatusCode
	Refused, Login bool
}

func outcomeOf(data []byte, err error) outcome {
	if err == nil {
		return outcome{Data: data}
	}
	var fault Fault
	var refusal Refusal
	errors.As(err, &fault)
	refused := errors.As(err, &refusal)
	return outcome{Error: err.Error(), Fault: fault.Code, Refused: refused, Login: refusal.Login}
}

func (o outcome) result(at Endpoint) ([]byte, error) {
	switch {
	case o.Refused:
		return nil, Refusal{errors.New(o.Error), o.Login}
	case o.Fault != 0:
		return nil, Fault{o.Fault, at}
	case o.Error != "":
		return nil, errors.New(o.Error)
	}
	return o.Data, nil
}

// encode gives a request or a response an empty header, and the form that [ua.DecodeService] reads.
func encode(message any) ([]byte, error) {
	switch message := message.(type) {
	case ua.Request:
		message.SetHeader(&ua.RequestHeader{AuthenticationToken: ua.NewTwoByteNodeID(0)})
	case ua.Response:
		message.SetHeader(&ua.ResponseHeader{ServiceDiagnostics: new(ua.DiagnosticInfo)})
		pare(message)
	}
	encoded := ua.NewBuffer(nil)
	encoded.WriteStruct(ua.NewFourByteExpandedNodeID(0, ua.ServiceTypeID(message)))
	encoded.WriteStruct(message)
	return encoded.Bytes(), encoded.Error()
}

// pare takes from a response what ffb does not read. That can nest without end, and the library
// does not encode all of it as it was: a structure of an unknown type, or an array of byte strings.
func pare(response ua.Response) {
	if notes := reflect.ValueOf(response).Elem().FieldByName("DiagnosticInfos"); notes.IsValid() {
		notes.SetZero()
	}
	switch r := response.(type) {
	case *ua.ReadResponse:
		for _, value := range r.Results {
			pareValue(value)
		}
	case *ua.CreateMonitoredItemsResponse:
		for _, result := range r.Results {
			result.FilterResult = nil
		}
	case *ua.PublishResponse:
		for _, data := range r.NotificationMessage.NotificationData {
			pareNotification(data)
		}
	}
}

func pareNotification(data *ua.ExtensionObject) {
	switch news := data.Value.(type) {
	case *ua.DataChangeNotification:
		news.DiagnosticInfos = nil
		for _, change := range news.MonitoredItems {
			pareValue(change.Value)
		}
	case *ua.StatusChangeNotification:
		news.DiagnosticInfo = new(ua.DiagnosticInfo)
	default:
		*data = *ua.NewExtensionObject(nil)
	}
}

// pareValue keeps of any other value only its type, and whether it is an array.
func pareValue(value *ua.DataValue) {
	kind, array := value.Value.Type(), value.Value.Has(ua.VariantArrayValues)
	_, isTable := value.Value.Value().([]string)
	isPlain := !array && (kind <= ua.TypeIDString || slices.Contains([]ua.TypeID{ua.TypeIDNodeID, ua.TypeIDLocalizedText}, kind))
	if isPlain || isTable || kind == ua.TypeIDNull {
		return
	}
	zero := make([]byte, 1+16) // which is an empty array, and a value of every type, up to a GUID
	zero[0] = value.Value.EncodingMask() &^ ua.VariantArrayDimensions
	value.Value = new(ua.Variant)
	_, _ = value.Value.Decode(zero)
}

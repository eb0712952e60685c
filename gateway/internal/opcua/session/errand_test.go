package session

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/gateway/internal/crew"
)

// Whatever value the library takes from a server, the gateway gets its type, and its neighbour unchanged.
func FuzzAValueCrossesThePipe(f *testing.F) {
	for kind := range byte(26) {
		f.Add(append([]byte{kind}, make([]byte, 16)...))
		f.Add(append([]byte{kind | ua.VariantArrayValues, 2}, make([]byte, 40)...))
	}
	f.Add([]byte("\x16\x01\x02\x09\x00\x01\x02\x00\x00\x00ab")) // a structure of an unknown type
	f.Add([]byte("\x0b\x00\x00\x00\x00\x00\x00\x29\x40"))
	f.Add([]byte("\x8c\x01\x00\x00\x00\x02\x00\x00\x00ab"))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		// Lists within structures, and dimensions, are allocated as they claim.
		if len(encoded) > 100 || len(encoded) > 0 && (encoded[0]&ua.VariantArrayDimensions != 0 || encoded[0]&0x3f >= 22 && len(bytes.TrimRight(encoded, "\x00")) > 12) {
			return
		}
		sent, err := new(ua.Variant), error(nil)
		if crew.Catch(func() { _, err = sent.Decode(encoded) }) != nil || err != nil {
			return
		}
		passed, err := encode(&ua.ReadResponse{Results: []*ua.DataValue{
			{EncodingMask: ua.DataValueValue, Value: sent}, {EncodingMask: ua.DataValueValue, Value: ua.MustVariant(12.5)},
		}})
		if err != nil {
			t.Fatal(err)
		}
		_, response, err := ua.DecodeService(passed)
		if err != nil {
			t.Fatal(err)
		}
		results := response.(*ua.ReadResponse).Results
		got, array := results[0].Value, sent.Has(ua.VariantArrayValues)
		if got.Type() != sent.Type() || got.Has(ua.VariantArrayValues) != array || results[1].Value.Value() != 12.5 {
			t.Errorf("%#v and 12.5 arrive as %#v and %#v", sent, got, results[1].Value)
		}
		if isRead := sent.Type() == ua.TypeIDString || sent.Type() < ua.TypeIDString && !array; isRead && fmt.Sprint(got.Value()) != fmt.Sprint(sent.Value()) {
			t.Errorf("%v arrives as %v", sent.Value(), got.Value())
		}
	})
}

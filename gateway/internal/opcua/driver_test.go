package opcua_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/project"
)

func TestMistakesInAnEntry(t *testing.T) {
	const url = `url: "opc.tcp://plc", `
	for keys, want := range map[string]string{
		`url: "tcp://plc"`:                                                      "not an OPC UA URL",
		`url: "opc.tcp://plc:48400000"`:                                         "a port from 1 to 65535",
		`url: "opc.tcp://plc?security=none"`:                                    "on loopback only",
		url + "security: off":                                                   "choose from SignAndEncrypt, Sign, none",
		url + "user: me, password: hunter2":                                     "the password on line 3 is a secret",
		url + "user: me":                                                        "needs a password",
		url + `password: "${P}"`:                                                "needs a user",
		url + "trust: AB:CD:EF:01:23:45:67":                                     "this has 14",
		url + "certificate: {cert: a.pem}":                                      "needs a key",
		url + "max_age: 1s":                                                     "lengthen max_age",
		url + "points: {A: {}}":                                                 "needs a node",
		url + "points: {A: {node: Flow}}":                                       "is no node",
		url + "points: {A: {node: ns=2;i=x}}":                                   "i takes a whole number",
		url + "points: {A: {node: ns=70000;i=1}}":                               "up to 65535",
		url + "points: {A: {node: /Line//Flow}}":                                "an empty step",
		url + "points: {A: {node: i=1, safe: 0}}":                               "add access",
		url + "points: {A: {node: i=1, scale: 0}}":                              "a scale of 0",
		url + "points: {A: {node: i=1, type: double}}":                          "unknown type",
		url + "points: {A: {node: i=1, type: uint8, access: write, safe: 256}}": "holds 0 to 255",
		url + `security: none, user: me, password: "${P}"`:                      "can learn the password",
		url + "security: none, trust: a.pem":                                    "trust has no effect",
	} {
		p, err := devicetest.Load("devices:\n  D: {protocol: opcua, " + keys + "}")
		if err == nil {
			err = p.Warnings
		}
		if !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gives %v", keys, err)
		}
	}
}

// counting gives each point its own index.
type counting struct{}

func (counting) Read(point int) device.Reading {
	return device.Reading{Value: blocks.Good(float64(point))}
}
func (counting) Write(int, float64, string) {}

func TestTheEmulatorServesEveryKindOfAddress(t *testing.T) {
	forms := []string{"ns=2;i=%d", "NS=7; s=a;b=%d", "nsu=http://x/y;s=%d", "/Wide/N%d", "/Root/Objects/3:A&/B/&&%d", "ns=3;g=09087e75-8e5e-499b-954f-f2a960%06d"}
	const count = 1500 // more than one request, browse or notification holds
	text := "devices: {D: {protocol: opcua, url: \"URL\", timeout: 1m, points: {\n"
	for i := range count {
		text += fmt.Sprintf("P%d: {node: %q},\n", i, fmt.Sprintf(forms[i%len(forms)], i))
	}
	text += "}}}"
	p, err := project.Load(".", project.Options{Files: fstest.MapFS{"ffb.yaml": {Data: []byte("version: 1\n" + strings.Replace(text, "URL", "opc.tcp://plant.invalid/ua", 1))}}})
	if err != nil {
		t.Fatal(err)
	}
	urls, stop, err := p.Drivers[0].(device.Emulator).Emulate(map[string]device.Plant{"D": counting{}})
	if err != nil || !strings.HasPrefix(urls["D"], "opc.tcp://127.0.0.1:") {
		t.Fatal(urls, err)
	}
	t.Cleanup(stop)
	r := devicetest.New(t, t.TempDir(), strings.Replace(text, "URL", urls["D"], 1)).Start()
	for i := range count {
		r.Await(fmt.Sprint("D.P", i), float64(i))
	}
}

package web_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
	"github.com/flexblock/ffb/playground/web"
)

const key = "a-key-for-the-tests"

type client struct {
	*testing.T
	url, dir string
}

func serve(t *testing.T, files map[string]string) client {
	c, links, ended := client{T: t, dir: t.TempDir()}, make(chan string, 1), make(chan error, 1)
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	go func() {
		ended <- web.Serve(t.Context(), web.Options{Path: c.dir, Listen: "0", Key: key, Serving: func(link string) { links <- link }})
	}()
	select {
	case link := <-links:
		c.url = strings.TrimSuffix(link, "/#key="+key)
	case err := <-ended:
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return c
}

func (c client) call(line, body string, headers ...string) (int, string) {
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, c.url+path, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+key)
	for pair := range slices.Chunk(headers, 2) {
		if request.Header.Set(pair[0], pair[1]); pair[0] == "Host" {
			request.Host = pair[1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	data, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(data)
}

func (c client) want(line, body string, status int, part string) string {
	c.Helper()
	got, text := c.call(line, body)
	if got != status || !strings.Contains(text, part) {
		c.Fatalf("%s %.100s gives %d %.1000s, want %d with %s", line, body, got, text, status, part)
	}
	return text
}

const control = `version: 1
period: 500ms
devices:
  Rack:
    protocol: modbus
    url: tcp://ADDRESS
    points:
      LEVEL: {address: 0, type: float64}
      VALVE: {address: 4, type: float64, access: write}
blocks:
  LT: {type: AI, channel: Rack.LEVEL}
  LC: {type: PID, mode: Auto, params: {GAIN: 2, RESET: 5, SP: 50}, links: {IN: LT.OUT}}
  LV: {type: AO, mode: Cas, channel: Rack.VALVE, links: {CAS_IN: LC.OUT}}
`

func tank(address string) map[string]string {
	return map[string]string{"ffb.yaml": strings.Replace(control, "ADDRESS", address, 1)}
}

func TestOnlyItsOwnPageWithTheKeyIsAnswered(t *testing.T) {
	c := serve(t, tank("rack.invalid"))
	for _, line := range []string{"GET /page/files", "GET /page/frame", "GET /page/layout", "GET /page/journal", "GET /page/trend", "GET /page/marks", "GET /page/diagram",
		"POST /page/check", "POST /page/apply", "POST /page/save", "POST /api/v1/dry/step", "POST /api/v1/dry/restart"} {
		for header, want := range map[[2]string]int{
			{"Origin", c.url}: 200, {"Host", "localhost:1"}: 200, {"Authorization", ""}: 401, {"Authorization", "Bearer " + key + "x"}: 401,
			{"Origin", "http://127.0.0.1:1"}: 403, {"Origin", "null"}: 403, {"Host", "rebound.example"}: 403, {"Host", "127.0.0.1.example"}: 403,
		} {
			if got, text := c.call(line, "", header[:]...); got != want {
				t.Errorf("%s with %v gives %d %s", line, header, got, text)
			}
		}
	}
	for _, listen := range []string{"0.0.0.0:8701", "[::]:8701", "192.0.2.1:8701", "a.example:1", "127.0.0.1:99999", "x"} {
		if (web.Options{Listen: listen}).Validate() == nil {
			t.Errorf("it would listen at %s", listen)
		}
	}
	c.want("GET /ffb.yaml", "", 404, "no such route")
}

func TestAnOutsidePlantInLockstepGivesTheRunOfAModelAndNoDeviceIsOpened(t *testing.T) {
	rack, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rack.Close() }()
	files := tank(rack.Addr().String())
	modelled, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: fstest.MapFS{
		"ffb.yaml": {Data: []byte(files["ffb.yaml"] + "simulation:\n  models: {Tank: {source: t.ffb, links: {Valve: Rack.VALVE}}}\n  points: {Rack.LEVEL: Tank.Level}\n")},
		"t.ffb":    {Data: []byte("Execution Tank\n Input Valve\n Output Level\nName = Fill On = Level = Level + (Valve - Level) / 8")},
	}})
	var want strings.Builder
	if err = cmp.Or(err, playground.Simulate(t.Context(), modelled, playground.SimOptions{For: new(time.Minute),
		Open: func() (trace.Output, error) { return trace.Output{Watch: []string{"LT.OUT,LC.OUT"}, Trace: &want}, nil }})); err != nil {
		t.Fatal(err)
	}

	c, got, route := serve(t, files), "time,LT.OUT,LC.OUT\n", "POST /api/v1/dry/restart"
	var result struct {
		Time   float64
		Values map[string]float64
	}
	for level := 0.0; result.Time < 60; route = "POST /api/v1/dry/step" {
		level += (result.Values["Rack.VALVE"] - level) / 8
		_ = json.Unmarshal([]byte(c.want(route, fmt.Sprintf(`{"set": {"Rack.LEVEL": %v}, "read": ["Rack.VALVE", "LT.OUT", "LC.OUT"]}`, level), 200, `"period":0.5`)), &result)
		got += fmt.Sprintf("%v,%s,%s\n", result.Time, source.FormatNumber(result.Values["LT.OUT"]), source.FormatNumber(result.Values["LC.OUT"]))
	}
	if got != want.String() || math.Abs(result.Values["LT.OUT"]-50) > 1 {
		t.Errorf("the outside plant gives\n%s\nand the model\n%s", got, &want)
	}

	c.want(route, `{"set": {"Rack.LEVEL": null}, "cycles": 4, "read": ["LT.OUT", "LC.MODE_BLK"]}`, 200, `{"time":62,"period":0.5,"values":{"LC.MODE_BLK":5,"LT.OUT":null}}`)
	c.want(route, `{"set": {"LC.SP": 1, "Rack.LEVL": 2}}`, 409, "did you mean LEVEL")
	c.want(route, `{"set": {"LC.SP": 1}, "read": ["LC"]}`, 409, "names no parameter")
	c.want(route, `{"set": {"LC.SP": "1 # or 2"}}`, 409, "takes a number")
	c.want(route, `{"set": {"LC.SP": [1]}}`, 400, "give LC.SP a number")
	c.want(route, `{"cycles": -1}`, 400, "from 0 to")
	c.want(route, `{"steps": 1}`, 400, "unknown field")
	c.want(route, strings.Repeat(" ", 2<<20), 413, "up to")
	c.want(route, `{"cycles": 0, "read": ["LC.SP"]}`, 200, `{"time":62,"period":0.5,"values":{"LC.SP":50}}`)
	c.want("POST /page/desk", `{"do": "seek", "number": 10}`, 200, "")
	c.want(route, `{"cycles": 0, "read": ["LC.SP"]}`, 200, `"time":10,`)
	c.want("GET /page/frame", "", 200, `"end":62,`)
	c.want(route, `{"set": {"LT.HI_LIM": "1.5 m"}}`, 409, "would be taken for a time")
	c.want(route, `{"set": {"LT.HI_LIM": "1.5m"}}`, 409, "would be taken for a time")
	c.want("GET /page/frame?name=LT.OUT", "", 200, `"num":`+strings.Split(strings.Split(got, "\n10,")[1], ",")[0][:12])

	probe, err := net.Dial("tcp", rack.Addr().String()) // any other connection would be accepted before this one
	if err != nil {
		t.Fatal(err)
	}
	if first, err := rack.Accept(); err != nil || first.RemoteAddr().String() != probe.LocalAddr().String() {
		t.Errorf("the dry run has opened the device: %v", err)
	}
}

func TestAFaultyEditLeavesTheRunAlone(t *testing.T) {
	c := serve(t, tank("rack.invalid"))
	drafts := func(old, edited string) string {
		body, _ := json.Marshal(map[string]any{"drafts": []any{map[string]string{"name": "ffb.yaml", "text": strings.Replace(tank("rack.invalid")["ffb.yaml"], old, edited, 1)}}})
		return string(body)
	}
	c.want("POST /api/v1/dry/step", `{"set": {"LC.RESET": 9}, "cycles": 10}`, 200, "")
	c.want("POST /page/check", drafts("GAIN", "GIAN"), 200, `{"file":"ffb.yaml","line":12,"column":39,"message":"LC has no parameter GIAN; did you mean GAIN?"`)
	c.want("POST /page/apply", drafts("GAIN", "GIAN"), 409, "nothing is applied")
	c.want("POST /page/apply", drafts("GAIN: 2", "GAIN: 3"), 200, "LC.GAIN: 2 -")
	c.want("POST /api/v1/dry/step", `{"read": ["LC.GAIN", "LC.RESET"]}`, 200, `{"time":5.5,"period":0.5,"values":{"LC.GAIN":3,"LC.RESET":9}}`)
	c.want("POST /page/check", drafts("GAIN: 2", "GAIN: 3"), 200, `"applied":true`)
	c.want("POST /page/check", "{}", 200, `"applied":false`)
}

package gateway_test

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/api"
)

var update = flag.Bool("update", false, "rewrite docs/openapi.json")

func TestTheDescriptionInTheDocsIsTheOneThatIsServed(t *testing.T) {
	var served bytes.Buffer
	_ = json.Indent(&served, []byte(plain(t).want("GET /api/v1/openapi.json", "", 200)), "", "  ")
	if *update {
		save(t, "../docs/openapi.json", served.String())
	}
	if written, _ := os.ReadFile("../docs/openapi.json"); string(written) != served.String() {
		t.Error("docs/openapi.json is out of date; run this test with -update, and see that nothing was taken away")
	}
}

func TestEveryRouteWithEachRoleAndWithNone(t *testing.T) {
	c := plain(t)
	c.await("GET /api/v1/history?name=Count.Up", `"value":2`)
	ranks := []string{"anyone", "viewer", "operator", "engineer"}
	routes := map[string][3]string{ // by the description's name: the least role, a request, and its body
		"GET /healthz": {"anyone"}, "GET /readyz": {"anyone"}, "GET /metrics": {"viewer"}, "GET /api/v1/openapi.json": {"anyone"},
		"GET /api/v1/status": {"viewer"}, "GET /api/v1/blocks": {"viewer"}, "GET /api/v1/blocks/{tag}": {"viewer", "/api/v1/blocks/LC"},
		"GET /api/v1/values": {"viewer", "/api/v1/values?name=LC.SP"}, "POST /api/v1/values": {"operator", "", `{"name": "LC.SP", "value": 51}`},
		"GET /api/v1/containers": {"viewer"}, "GET /api/v1/containers/{container}": {"viewer", "/api/v1/containers/pot"},
		"GET /api/v1/steps": {"viewer"}, "GET /api/v1/prompts": {"viewer"}, "POST /api/v1/prompts/answer": {"operator", "", `{"tag": "Ask"}`},
		"GET /api/v1/alarms": {"viewer"}, "POST /api/v1/alarms/ack": {"operator", "", `{"all": true}`},
		"POST /api/v1/alarms/shelve": {"operator", "", `{"tag": "LT", "seconds": 60}`},
		"GET /api/v1/journal":        {"viewer"}, "GET /api/v1/history": {"viewer", "/api/v1/history?name=Gone.V&name=Count.Up&limit=5"},
		"GET /api/v1/export": {"viewer", "/api/v1/export?all=true"}, "GET /api/v1/events": {"viewer"},
		"GET /api/v1/drift": {"viewer"}, "POST /api/v1/reload": {"engineer", "", "{}"}, "POST /api/v1/switchover": {"engineer", "", "{}"},
	}
	for path, item := range c.spec.Paths.Map() {
		for method, operation := range item.Operations() {
			route := routes[method+" "+path]
			if delete(routes, method+" "+path); operation.Extensions["x-role"] != route[0] {
				t.Errorf("%s %s is described for %v", method, path, operation.Extensions["x-role"])
			}
			for _, role := range append([]string{"stranger"}, ranks...) {
				want := http.StatusOK
				if rank, needed := max(slices.Index(ranks, role), 0), slices.Index(ranks, route[0]); rank < needed {
					want = []int{http.StatusUnauthorized, http.StatusForbidden}[min(rank, 1)]
				} else if path == "/api/v1/switchover" { // which has no standby here
					want = http.StatusConflict
				}
				if path == "/api/v1/prompts/answer" {
					c.await("GET /api/v1/prompts", "Ask")
				}
				if got, text := c.call(role, method+" "+cmp.Or(route[1], path), route[2]); got != want {
					t.Errorf("%s %s gives %s %d %s", method, path, role, got, text)
				}
			}
		}
	}
	if journal := c.want("GET /api/v1/journal?limit=1000", "", 200, `"who":"an operator"`); len(routes) > 0 || strings.Contains(journal, "viewer") {
		t.Errorf("%v are not described, or a viewer has acted: %s", routes, journal)
	}
	for _, name := range []string{"LC.GAIN", "LT.SIMULATE.ENABLE", "LC.MODE_BLK.PERMITTED"} {
		if got, text := c.call("operator", "POST /api/v1/values", `{"name": "`+name+`", "value": 1}`); got != http.StatusForbidden {
			t.Errorf("an operator's write to %s gives %d %s", name, got, text)
		}
	}
}

func TestValuesViewsAndWrites(t *testing.T) {
	c := plain(t)
	c.want("GET /api/v1/containers/Pot", "", 200, `{"name":"LT.OUT","value":90,"units":"%","quality":"good"`, `"label":"Auto"`, `"value":"\u003cb\u003elevel`,
		`{"name":"LT.LO_LIM","value":null`, `{"name":"Ask.Level","value":null,"quality":"bad"`)
	views := map[string]string{}
	for view := 1; view <= 4; view++ {
		for _, p := range decode[api.BlockView](c.want(fmt.Sprint("GET /api/v1/blocks/lc?view=", view), "", 200)).Parameters {
			views[p.Name] += fmt.Sprint(view)
		}
	}
	for name, want := range map[string]string{"ST_REV": "1234", "SP": "13", "OUT": "13", "MODE_BLK": "13", "BKCAL_IN": "3", "PV_SCALE.EU_100": "2", "SP_HI_LIM": "2", "GAIN": "4"} {
		if views["LC."+name] != want {
			t.Errorf("%s is in the views %s", name, views["LC."+name])
		}
	}
	const write = "POST /api/v1/values"
	c.want(write, `{"name": "lc.reset", "value": "2m"}`, 200, `"name":"LC.RESET","value":120`)
	c.want(write, `{"name": "LC.SP", "value": 75}`, 200, `"value":75`)
	c.want(write, `{"name": "LC.SP", "value": 99}`, 409, "outside its limits")
	c.want("GET /api/v1/drift", "", 200, `{"what":"LC.SP","from":"50","to":"75"}`)
	c.want(write, `{"name": "LC.OUT", "value": 1}`, 409, "the target mode is Auto")
	c.want(write, `{"name": "Gone.V", "value": 1}`, 409, "not answering")
	c.want(write, `{"name": "LC.SPP", "value": 1}`, 404, "did you mean SP")
	for _, body := range []string{`{"name": "LC.SP"}`, `{"name": "LC.SP", "value": null}`, `{"name": "LC.SP", "value": "1,5"}`, `{"name": "LC.SP", "valeu": 1}`,
		`{"name": "LC.SP", "value": 1e999}`, `{"name": "LC.TAG_DESC", "value": 1}`, `{"name": "LC.SP", "value": 1} {}`, `{"name": "LC.SP", "value": 1`, ""} {
		c.want(write, body, 400)
	}
	c.want(write, `{"name": "LC.TAG_DESC", "value": "`+strings.Repeat("x", 70_000)+`"}`, 413)
	c.want("GET /api/v1/values?name=LC.SP", "", 200, `"value":75`)
	c.want("GET /api/v1/values?nmae=LC.SP", "", 400, "did you mean name")
	c.want("GET /api/v1/journal?from=yesterday", "", 400, "is no time")
	c.want("DELETE /api/v1/values", "", 405)
	c.want("GET /api/v2/values", "", 404)
	c.want("GET /metrics", "", 200, `ffb_device_up{device="Gone"} 0`, "ffb_cycle_seconds_count", "ffb_cycle_lateness_seconds_bucket", "ffb_cycle_overruns_total", "ffb_store_ok 1")
}

func TestAnAnswerThatIsSentTwiceDoesNotConfirmTheNextPrompt(t *testing.T) {
	c := plain(t)
	c.want("GET /api/v1/steps", "", 200, `"step":"One"`, `"waits_for":"Clear = Done","terms":[{"name":"Done","value":"0"}]`)
	const answer = `{"tag": "Ask", "step": "One", "text": "Open the valve"}`
	c.want("POST /api/v1/prompts/answer", answer, 200)
	c.await("GET /api/v1/prompts", "Close it")
	c.want("POST /api/v1/prompts/answer", answer, 404, "Close it")
}

func TestTheStream(t *testing.T) {
	c := plain(t)
	stream := c.open("viewer", "GET /api/v1/events?name=LC.SP&name=LT.OUT&every=20", "")
	lines := bufio.NewScanner(stream.Body)
	await := func(text string) {
		for lines.Scan() {
			if strings.Contains(lines.Text(), text) {
				return
			}
		}
		t.Fatalf("the stream has ended without %s", text)
	}
	await(`"name":"LT.OUT"`)
	c.want("POST /api/v1/values", `{"name": "LC.SP", "value": 60}`, 200)
	await(`"kind":"write","message":"SP = 60 by an engineer","who":"an engineer"`)
	c.want("POST /api/v1/values", `{"name": "LC.SP", "value": 61}`, 200)
	await(`"values":[{"name":"LC.SP","value":61,"quality":"good","status":128}]`)
	for range 31 {
		defer func(body io.Closer) { _ = body.Close() }(c.open("viewer", "GET /api/v1/events", "").Body)
	}
	c.want("GET /api/v1/events", "", 429)
	c.want("GET /api/v1/status", "", 200)
	_ = stream.Body.Close()
}

// Run it with -race.
func TestClientsReadWriteAndReloadDuringARun(t *testing.T) {
	c := plain(t)
	var clients sync.WaitGroup
	for i := range 4 {
		clients.Go(func() {
			stream := c.open("viewer", "GET /api/v1/events?name=Count.Up&every=20", "")
			defer func() { _ = stream.Body.Close() }()
			for n := range 25 {
				c.want("POST /api/v1/values", fmt.Sprintf(`{"name": "LC.SP", "value": %d}`, n), 200)
				pair := decode[api.Values](c.want("GET /api/v1/containers/Pair", "", 200))
				if pair.Values[0].Value != float64(pair.Cycle) || pair.Values[1].Value != -float64(pair.Cycle) {
					t.Errorf("these are not of one cycle: %v", pair)
				}
				c.call("viewer", "GET "+[]string{"/metrics", "/api/v1/export?all=true", "/api/v1/blocks/LC", "/api/v1/alarms", "/api/v1/journal"}[(i+n)%5], "")
			}
		})
	}
	for n := range 10 {
		save(t, c.dir+"/ffb.yaml", strings.Replace(plant, "address: 0", fmt.Sprint("address: ", n/2), 1))
		c.want("POST /api/v1/reload", "{}", 200, `"applied":true`)
	}
	clients.Wait()
}

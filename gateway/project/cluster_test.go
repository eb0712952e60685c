package project_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
)

// spread loads the cluster's fixture with one edit.
func spread(t *testing.T, from, to string, options project.Options) (*project.Project, error) {
	yaml, _ := os.ReadFile("testdata/version1-cluster/ffb.yaml")
	programs, _ := os.ReadFile("testdata/version1-cluster/blocks.ffb")
	if !strings.Contains(string(yaml), from) {
		t.Fatalf("the fixture lacks %q", from)
	}
	options.Files = fstest.MapFS{"ffb.yaml": {Data: []byte(strings.Replace(string(yaml), from, to, 1))}, "blocks.ffb": {Data: programs}}
	return project.Load(".", options)
}

func TestMistakesInACluster(t *testing.T) {
	for _, c := range [][3]string{
		{"South: {}", "South: {runs: [Rack, Pot, PotLC, Try]}", "Rack is claimed twice, for it runs on North too"},
		{"South: {}", `South: {runs: ["*FV", "Pot*", Try]}`, "FlowFV is claimed twice"},
		{"South: {}", `South: {runs: ["Pot*"]}`, "Try runs on no gateway"},
		{"South: {}", "South: {}\n    West: {}", "South and West both lack runs"},
		{"South: {}", "South: {allow: {North: FlowFC}}", "only its own gateway can allow"},
		{"South: {}", "South: {allow: {Nort: Try}}", "Nort is no other gateway; did you mean North?"},
		{"South: {}", "South: {}\n    'far away': {}", "cannot name a gateway"},
		{"South: {}", "South: {}\n    Pot: {runs: []}", "the tag Pot is already used"},
		{"[Rack,", "[Rak,", "did you mean Rack?"},
		{`"Flow*"`, `"Flow*", "Z*"`, "no tag fits Z*"},
		{"Rack.SETTING, ", "", "blocks.ffb:32:9: error: Rack.SETTING runs on North, which does not allow South to write it; give North allow: {South: [Rack.SETTING]}"},
		{"[FlowFC, Rack", "[FlowFC.OUT, FlowFC.SP, FlowFC.TAG_DESC, Rack", "FlowFC.MODE_BLK runs on North"},
		{"TIMEOUT: 10s, OVERRIDE_TIME: 1m}", "TIMEOUT: 4s}\n      standby: true", "TIMEOUT must be at least 5s"},
		{"TIMEOUT: 10s", "TIMEOUT: 1s", "TIMEOUT must be at least 2s"},
		{"{FlowFC.SP: {address", "{PotLC.SP: {address", "serves only its own tags"},
		{"containers:", "scada: {points: {PotLC.SP: {address: 0}}}\ncontainers:", "move this section"},
		{"Rack.FLOW]", "PotLC.SP]", "has parameters of North and of South"},
		{"North.FAIL_D,", "North.South.OK,", "for a gateway use FAIL_D"},
		{"tls://nats-1.invalid", "http://nats-1.invalid", "is not a NATS server's URL"},
		{"tls://nats-1.invalid", "tls://ann:hush@nats-1.invalid", "holds a login"},
		{"{file: nats.txt}", "hush", "is a secret"},
		{"user: plant", "user: plant\n  credentials: a.creds", "two ways to log in"},
		{", key: client.key", "", "a cert and its key go together"},
		{"site_2", "site.2", "a cluster's name has"},
	} {
		if _, err := spread(t, c[0], c[1], project.Options{Purpose: project.Check}); !strings.Contains(fmt.Sprint(err), c[2]) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s gives %v, want %s", c[1], err, c[2])
		}
	}
}

func TestATripByAnotherGatewaysWatchDrawsAWarning(t *testing.T) {
	if p, err := spread(t, "[North.FAIL_D,", "[South.FAIL_D,", project.Options{Purpose: project.Check}); err != nil || !strings.Contains(p.Warnings.Error(), "use North.FAIL_D") {
		t.Error(err, p)
	}
}

func TestALiveRunLoadsItsOwnPart(t *testing.T) {
	for gateway, want := range map[string]string{
		"south": "South PotLC Pot Try, 0 drivers", "North": "RACK_URL is not set",
		"": "like --gateway North", "Sout": "did you mean South?",
	} {
		p, err := spread(t, "tcp://127.0.0.1:5020", `"${RACK_URL}"`, project.Options{Gateway: gateway})
		got := fmt.Sprint(err)
		if err == nil {
			var tags []string
			for _, block := range p.Control.Blocks() {
				tags = append(tags, block.Common().Tag())
			}
			got = fmt.Sprintf("%s, %d drivers", strings.Join(tags, " "), len(p.Drivers))
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", gateway, got, want)
		}
	}
}

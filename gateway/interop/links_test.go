//go:build linux

package interop_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// Source counts its cycles. Each gateway writes that count to a register of its own, and North's pump trips when South is lost.
const (
	linkedProject = `version: 1
period: 50ms
restart: {resume_within: 1h}
cluster:
  servers: "${NATS}"
  gateways:
    North: {runs: [N, Flow, Valve], allow: {South: [Flow]}}
    South: {runs: [S, Source, Level], standby: true}
devices:
  N:
    {protocol: modbus, url: "${DEVICE}", poll: 1s, timeout: 20s, links: {COUNT: Source.Count}, trips: {PUMP: North.South.FAIL_D},
     points: {COUNT: {address: 1, access: write}, PUMP: {table: coil, address: 0, access: readwrite, safe: 0}}}
  S: {protocol: modbus, url: "${DEVICE}", poll: 1s, timeout: 20s, links: {COUNT: Source.Count}, points: {COUNT: {address: 0, access: write}}}
blocks:
  Source: {source: source.ffb}
  Level: {type: PID, mode: Auto, params: {IN: 50, SP: 50}}
  Flow: {type: PID, params: {IN: 30, SP: 30}, links: {CAS_IN: Level.OUT}}
  Valve: {type: AO, mode: Cas, links: {CAS_IN: Flow.OUT}}`
	linkedSequence = `Sequential Source
  Output Count
  Variable Go
Name = Idle    On = Count = (Count + 1) % 60000  Clear = Go
Name = Work    Rise = setmode(Flow, Man); ramp(Flow.OUT, 60, 20); Flow.GAIN = Flow.GAIN + 1; setmode(Flow, Cas)  Clear = TRUE
Name = Closed  On = Count = (Count + 1) % 60000  Clear = FALSE`
)

func linked(t testing.TB) string {
	dir := saved(t, linkedProject)
	put(t, dir+"/source.ffb", linkedSequence)
	return dir
}

func TestClusterGatewaysAreOneSystem(t *testing.T) {
	t.Parallel()
	servers, device, dir := startNATS(t, 3, ""), &logbook{TB: t}, linked(t)
	join := func(name, gateway string) *member {
		return servers.member(name, ffb(t), dir, device, "--gateway", gateway)
	}
	active, standby := inStep(join("a", "South"), join("b", "South"))
	north := join("n", "North")
	north.until("get North.South.OK", "1\n")
	expect(t, north.ffb("get Level.OUT"), "Level runs on the gateway South")

	gain := north.ffb("get Flow.GAIN")
	expect(t, active.ffb("set Source.Go 1"), "Go = 1")
	north.until("get Flow.MODE_BLK", "Man")
	active.kill()
	standby.until("status", `"Closed"`)
	north.until("get Flow.MODE_BLK", "Cas")
	standby.until("get Level.MODE_BLK", "Auto")
	if journal := north.ffb("journal Flow"); strings.Count(journal, "GAIN = ") != 1 || north.ffb("get Flow.GAIN") == gain {
		t.Errorf("the gain was %s, and then: %s", gain, journal)
	}
	expect(t, north.ffb("journal Flow"), "MODE_BLK.TARGET = Cas by Source on South")

	reset := func() {
		eventually(t, "North is reset", func() bool {
			north.ffb("set North.RESET_D on")
			return strings.Contains(north.ffb("set N.PUMP on"), "PUMP = ")
		})
	}
	reset()
	north.cable.setCut(true)
	north.until("get Flow.CAS_IN", "Bad, no communication")
	north.until("get N.PUMP", "0\n")
	north.cable.setCut(false)
	north.until("status", "was lost and is back")
	expect(t, north.ffb("set N.PUMP on"), "a trip keeps it")
	reset()
	north.until("get Flow.MODE_BLK", "Cas")

	twin := join("twin", "North")
	north.until("status", "another process runs as the gateway North")
	twin.kill()
	edit(t, dir+"/ffb.yaml", "Flow, Valve]", "Flow, Valve, Level]")
	edit(t, dir+"/ffb.yaml", "Source, Level]", "Source]")
	expect(t, north.ffb("reload"), "add the block Level")
	standby.until("status", "claimed twice, here and on the gateway North: Level")
	expect(t, standby.ffb("reload"), "remove the block Level")
	standby.until("journal _Gateway", "alarm_clear claimed twice")
	expect(t, standby.ffb("status"), "_Gateway.TAKEOVER")

	north.kill()
	out, _ := output(t, ffb(t), append(north.args[:6:6], "--gateway", "South", "--url", "S=tcp://127.0.0.1:1")...)
	expect(t, out, "the saved state is that of the gateway North")
}

func TestClusterLoginsAndTLSForNATS(t *testing.T) {
	t.Parallel()
	keys := t.TempDir()
	for _, name := range []string{"server", "client"} {
		if out, err := output(t, tool(t, "openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN="+name,
			"-addext", "subjectAltName=IP:127.0.0.1", "-keyout", keys+"/"+name+".key", "-out", keys+"/"+name+".pem"); err != nil {
			t.Fatal(out)
		}
	}
	put(t, keys+"/right", "hush\r\n")
	put(t, keys+"/wrong", "hiss\n")
	secure := startNATS(t, 1, strings.ReplaceAll(`authorization {user: plant, password: hush}
tls {cert_file: "@/server.pem", key_file: "@/server.key", ca_file: "@/client.pem", verify: true}`, "@", keys))
	signed := startNATS(t, 1, operatorMode(t, keys+"/plant.creds"))
	for _, c := range []struct {
		servers     *natsCluster
		login, want string
	}{
		{secure, "user: plant, password: {file: @/right}, tls: {ca: @/server.pem, cert: @/client.pem, key: @/client.key}", "the active one"},
		{secure, "user: plant, password: {file: @/wrong}, tls: {ca: @/server.pem, cert: @/client.pem, key: @/client.key}", "uthorization"},
		{secure, "user: plant, password: {file: @/right}, tls: {ca: @/client.pem, cert: @/client.pem, key: @/client.key}", "certificate"},
		{signed, "credentials: @/plant.creds", "the active one"},
		{startNATS(t, 1, "authorization {token: hush}"), "token: {file: @/right}", "the active one"},
	} {
		dir := saved(t, strings.ReplaceAll("version: 1\ncluster: {servers: '${NATS}', gateways: {G: {standby: true}}, "+c.login+"}", "@", keys))
		m := c.servers.member("g", ffb(t), dir, &logbook{TB: t})
		if m.until("status", c.want); strings.Contains(m.said()+m.ffb("status"), "hush") {
			t.Error("the password is shown")
		}
		m.kill()
	}
}

// BenchmarkLink times a count from its write by one gateway to its write by the other, and a bare message between two nodes of the same cluster.
func BenchmarkLink(b *testing.B) {
	servers := startNATS(b, 3, "")
	for _, period := range []string{"1ms", "10ms", "100ms"} {
		b.Run(period, func(b *testing.B) {
			servers.TB = b
			device, dir := &logbook{TB: b}, linked(b)
			edit(b, dir+"/ffb.yaml", "period: 50ms", "period: "+period)
			edit(b, dir+"/ffb.yaml", ", standby: true", "")
			var delays, bare []time.Duration
			for b.Loop() { // for the phase between the two cycles is set at their start
				south, north := servers.member("s", ffb(b), dir, device, "--gateway", "South"), servers.member("n", ffb(b), dir, device, "--gateway", "North")
				device.awaitWrites(1, 5)
				from, sent := len(device.log(-1)), map[int]time.Time{}
				time.Sleep(time.Second)
				for _, w := range device.log(-1)[from:] {
					if at, known := sent[w.value]; w.address == 0 {
						sent[w.value] = w.at
					} else if known {
						delays = append(delays, w.at.Sub(at))
					}
				}
				south.kill()
				north.kill()
				bare = append(bare, bareDelays(b, servers)...)
			}
			for name, times := range map[string][]time.Duration{"link": delays, "bare": bare} {
				slices.Sort(times)
				for _, percentile := range []int{50, 99} {
					b.ReportMetric(times[len(times)*percentile/100].Seconds()*1000, fmt.Sprintf("ms/%s-p%d", name, percentile))
				}
			}
		})
	}
}

func bareDelays(b *testing.B, servers *natsCluster) (delays []time.Duration) {
	from, err1 := nats.Connect(servers.places[0])
	to, err2 := nats.Connect(servers.places[1])
	if err1 != nil || err2 != nil {
		b.Fatal(err1, err2)
	}
	defer from.Close()
	defer to.Close()
	messages, _ := to.SubscribeSync("bare")
	for range 50 {
		time.Sleep(2 * time.Millisecond)
		began := time.Now()
		_ = from.Publish("bare", make([]byte, 100))
		if _, err := messages.NextMsg(100 * time.Millisecond); err == nil {
			delays = append(delays, time.Since(began))
		}
	}
	return delays
}

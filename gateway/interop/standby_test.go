//go:build linux

package interop_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
)

var realTime = flag.Bool("real-time", false, "run the column at its true pace, which takes half an hour")

func longPatience() time.Duration {
	if *realTime {
		return 10 * patience
	}
	return patience
}

var addresses atomic.Int32

// ownAddress is one on loopback that nothing else uses, so its ports are free, and stay so after a kill.
func ownAddress() string {
	n := int(addresses.Add(1))
	return fmt.Sprintf("127.%d.%d.%d", 1+os.Getpid()%250, (os.Getpid()/250+n/250)%250, 1+n%250)
}

// A member is a process of a cluster's gateway. Its project takes the servers from NATS, and its device from DEVICE.
type member struct {
	*daemon
	name, program, url string
	env, args          []string
	cable              *cable
	terms              int // of its earlier lives
}

func (c *natsCluster) member(name, program, dir string, device *logbook, args ...string) *member {
	m := &member{name: name, program: program, cable: c.cable()}
	m.env = []string{"NATS=" + m.cable.urls, "DEVICE=" + device.listen(name)}
	m.args = append([]string{"run", dir, "--state", c.TempDir(), "--listen", "0"}, args...)
	m.start(c.TB)
	return m
}

func (m *member) start(t testing.TB) {
	if m.daemon != nil {
		m.terms += strings.Count(m.said(), "taking over")
	}
	m.daemon = spawn(t, m.env, m.program, m.args...)
	m.url = m.await(" url=")
}

func (m *member) ffb(command string) string {
	out, _ := output(m.TB, ffb(m.TB), append(strings.Fields(command), "--server", m.url)...)
	return out
}

func (m *member) until(command, text string) {
	m.Helper()
	eventually(m.TB, fmt.Sprintf("%s on %s gives %q", command, m.name, text), func() bool {
		time.Sleep(30 * time.Millisecond)
		return strings.Contains(m.ffb(command)+"\n", text)
	})
}

// inStep waits until one of two is active with the other in step. A busy computer may have swapped them at any time.
func inStep(a, b *member) (active, standby *member) {
	a.Helper()
	eventually(a.TB, "the pair is in step", func() bool {
		active, standby, a, b = a, b, b, a
		return strings.Contains(active.ffb("status"), "the active one; its standby is in step")
	})
	return active, standby
}

const haste = 30

// hastyProgram is ffb with a clock for its blocks that runs fast. Leases, timeouts and the network keep real time.
var hastyProgram = built("ffb-hasty", func(target string) *exec.Cmd {
	beat, _ := filepath.Abs("../internal/host/beat.go")
	text, _ := os.ReadFile(beat)
	hasty := strings.NewReplacer("Reset(b.next - time.Since(b.start))", fmt.Sprintf("Reset(b.next/%d - time.Since(b.start))", haste),
		"time.Since(b.start)", fmt.Sprintf("(%d * time.Since(b.start))", haste)).Replace(string(text))
	overlay, _ := json.Marshal(map[string]any{"Replace": map[string]string{beat: target + ".go"}})
	_, _ = os.WriteFile(target+".go", []byte(hasty), 0o600), os.WriteFile(target+".json", overlay, 0o600)
	return exec.Command("go", "build", "-overlay", target+".json", "-o", target, "../../cmd/ffb")
})

// column serves the example's plant. When it is hastened, it stands still while nobody polls it, for a takeover is not hastened.
func column(t *testing.T, dir string, speed time.Duration) *logbook {
	p, err := project.Load(dir, project.Options{Purpose: project.DryRun, Period: 100 * time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	rack, twin, cycle := &logbook{TB: t}, p.Twins[0], new(blocks.Cycle)
	step := func() {
		rack.Lock()
		defer rack.Unlock()
		if speed > 1 && cycle.Now > 0 && time.Since(rack.askedAt) > 50*time.Millisecond {
			return
		}
		for i := range 5 {
			twin.Write(13+i, float64(int16(rack.holding[i]))/100, "")
		}
		for i := range 3 {
			twin.Write(18+i, blocks.Bool(rack.coils[i]).Num, "")
		}
		p.Plant.Execute(cycle)
		cycle.Now, cycle.Events = cycle.Now+p.Plant.Period(), nil
		for i := range 7 {
			bits := math.Float32bits(float32(twin.Read(i).Num))
			rack.inputs[2*i], rack.inputs[2*i+1], rack.switches[i] = uint16(bits>>16), uint16(bits), twin.Read(7+i).True()
		}
	}
	step()
	go func() {
		for tick := time.Tick(p.Plant.Period() / speed); t.Context().Err() == nil; <-tick {
			step()
		}
	}()
	return rack
}

func TestClusterAPairRunsTheColumnThroughKillsAndAPartition(t *testing.T) {
	t.Parallel()
	dir, program, speed := t.TempDir(), ffb(t), time.Duration(1)
	if err := os.CopyFS(dir, os.DirFS("../../examples/distillation")); err != nil {
		t.Fatal(err)
	}
	yaml := dir + "/ffb.yaml"
	edit(t, yaml, "\n        Water: Column.WaterOpen", "\n      params: {Water: 1}")
	if !*realTime {
		program, speed = need(t, "go", hastyProgram), haste
		edit(t, yaml, "period: 100ms", "period: 500ms")
		edit(t, yaml, "poll: 200ms", "poll: 10ms")
	}
	edit(t, yaml, "\ndevices:", "\ncluster: {servers: '${NATS}', gateways: {Still: {standby: true}}}\nrestart: {resume_within: 1h}\ndevices:")
	servers, rack := startNATS(t, 3, ""), column(t, dir, speed)
	edit(t, yaml, "tcp://127.0.0.1:5020", "'${DEVICE}'\n    timeout: 20s")
	a, b := servers.member("a", program, dir, rack), servers.member("b", program, dir, rack)
	active, standby := inStep(a, b)
	reach := func(step string) {
		t.Helper()
		eventually(t, "the column reaches "+step, func() bool {
			time.Sleep(100 * time.Millisecond)
			return strings.Contains(a.said()+b.said(), "STEP      "+step+"\n")
		})
		active, standby = inStep(a, b)
	}
	answer := func(text string) {
		t.Helper()
		eventually(t, "the prompt is answered: "+text, func() bool { return strings.Contains(a.ffb("answer Column")+b.ffb("answer Column"), text) })
	}
	expect(t, standby.ffb("get PotLT.OUT"), "is the standby")
	expect(t, active.ffb("set Column.Start on"), "Start = 1")
	answer("line-up")
	answer("cooling water")

	reach("Begin Vapor")
	active.kill()
	standby.until("status", "the active one")
	earlier := active.said()
	active.start(t)

	reach("Begin Condensing")
	leader := servers.leader()
	servers.nodes[leader].kill()
	reach("Begin Reflux")
	servers.start(leader)
	servers.leader()

	reach("Stabilize Reflux")
	active.cable.setCut(true)
	standby.until("status", "the active one")
	active.until("status", "_Gateway.NATS")
	active.cable.setCut(false)

	reach("Cascade Reflux")
	expect(t, active.ffb("set Column.Stop on"), "Stop = 1")
	reach("Stop Feed")
	expect(t, standby.ffb("switchover"), "the active one")
	answer("Shut the cooling water")
	active, _ = inStep(a, b)
	active.until("status", `"Stopped"`)

	masters, said := turns(t, rack.log(-1)), earlier+a.said()+b.said()
	if terms := strings.Count(said, "taking over"); len(masters) < 4 || len(masters) > terms {
		t.Errorf("in %d terms the device was written by %v", terms, masters)
	}
	if rack.Lock(); slices.Contains(rack.coils[:], true) || slices.Max(rack.holding[:]) != 0 || strings.Contains(said, "Make Safe") {
		t.Errorf("the column has tripped, or ends with %v and %v", rack.coils, rack.holding)
	}
	rack.Unlock()
	t.Log(len(rack.log(-1)), "writes by", masters)
}

const (
	rampProject = `version: 1
period: 50ms
restart: {resume_within: 1h}
cluster: {servers: "${NATS}", gateways: {Pair: {standby: true}}}
devices:
  D: {protocol: modbus, url: "${DEVICE}", poll: 50ms, timeout: 20s, points: {V: {address: 0, access: readwrite, safe: 0}}, links: {V: Rise.Level}}
blocks: {Rise: {source: rise.ffb}}`
	rampSequence = "Sequential Rise\n  Output Level\n  Variable Note\nName = Up  Clear = ramp(Level, 60000, 20)"
)

func rampingPair(t testing.TB, more string) (servers *natsCluster, device *logbook, dir string, active, standby *member) {
	servers, device, dir = startNATS(t, 3, more), &logbook{TB: t}, saved(t, rampProject)
	put(t, dir+"/rise.ffb", rampSequence)
	active, standby = inStep(servers.member("a", ffb(t), dir, device), servers.member("b", ffb(t), dir, device))
	return servers, device, dir, active, standby
}

// The ramp moves by 1 in each cycle, so any bump shows. The small payload has each copy of the state sent in parts.
func TestClusterARampHasNoBumpWhateverEndsATerm(t *testing.T) {
	t.Parallel()
	servers, device, _, active, standby := rampingPair(t, "max_payload: 700")
	for i, fail := range []func() (mend func()){
		func() func() { active.kill(); return func() { active.start(t) } },
		func() func() { active.cable.setCut(true); return func() { active.cable.setCut(false) } },
		func() func() {
			_ = active.Process.Signal(syscall.SIGTERM)
			return func() { _ = active.Wait(); active.start(t) }
		},
		func() func() { expect(t, active.ffb("switchover"), "the standby"); return func() {} },
	} {
		expect(t, active.ffb(fmt.Sprint("set Rise.Note ", i+1)), "Note =")
		mend := fail()
		standby.until("get Rise.Note", fmt.Sprint(i+1, "\n"))
		device.awaitWrites(0, 5)
		mend()
		active, standby = inStep(active, standby)
	}
	for _, node := range servers.nodes {
		node.kill()
	}
	active.until("status", "the standby")
	silent := len(device.log(0))
	standby.until("status", "NATS cannot be reached")
	if expect(t, standby.ffb("status"), "the standby"); len(device.log(0)) > silent+1 {
		t.Error("the device is written with no lease")
	}
	for i := range servers.nodes {
		servers.start(i)
	}
	active, standby = inStep(active, standby)
	device.awaitWrites(0, 5)
	writes := device.log(0)
	for i := 1; i < len(writes); i++ {
		if a, b := writes[i-1], writes[i]; b.value < a.value || a.master != b.master && b.value > a.value+20 {
			t.Fatalf("the ramp goes %v", writes[max(i-3, 0):i+1])
		}
	}
	if masters := turns(t, writes); len(masters) < 5 {
		t.Errorf("it was written by %v", masters)
	}

	_, _ = active.Process.Signal(syscall.SIGTERM), standby.Process.Signal(syscall.SIGTERM)
	_, _ = active.Wait(), standby.Wait()
	if writes = device.log(0); writes[len(writes)-1].value != 0 {
		t.Error("both have stopped, and neither has written the safe value")
	}
	standby.start(t)
	standby.until("status", "Rise in Auto")
}

// It is frozen while it has nothing to send, for a write that has passed its last check cannot be held back.
func TestClusterAThawedProcessWritesNothingAndAnOldStateIsDistrusted(t *testing.T) {
	t.Parallel()
	_, device, _, active, standby := rampingPair(t, "")
	active.ffb("set Rise.MODE_BLK Man")
	active.ffb("set Rise.Level 5000")
	active.until("get D.V", "5000\n")
	_ = active.Process.Signal(syscall.SIGSTOP)
	standby.until("set Rise.MODE_BLK Auto", "MODE_BLK =")
	device.awaitWrites(0, 5)
	_ = active.Process.Signal(syscall.SIGCONT)
	active, standby = inStep(active, standby)
	turns(t, device.log(0))

	standby.kill()
	active.until("status", "no standby holds")
	device.awaitWrites(0, 60)
	active.kill()
	standby.start(t)
	standby.until("status", "the other process has run on since this one last had its state")
	expect(t, standby.ffb("status"), "Rise in Man")
}

func TestClusterAStandbyWithAnotherProjectRefuses(t *testing.T) {
	t.Parallel()
	_, device, dir, active, standby := rampingPair(t, "")
	edit(t, dir+"/rise.ffb", "60000", "50000")
	expect(t, active.ffb("reload"), "reloaded")
	active.until("status", "the standby refuses to take over, because its project differs")
	expect(t, standby.ffb("switchover"), "this standby refuses")
	expect(t, standby.ffb("reload"), "reloaded")
	active, standby = inStep(active, standby)

	edit(t, dir+"/ffb.yaml", "cluster: {", "cluster: {lease: 3s, ")
	expect(t, standby.ffb("reload"), "takes a restart")
	edit(t, dir+"/ffb.yaml", "lease: 3s, ", "")
	edit(t, dir+"/rise.ffb", "50000", "40000")
	expect(t, standby.ffb("reload"), "reloaded")
	standby.until("status", "this standby refuses")
	active.kill()
	standby.until("status", "NOBODY CONTROLS")
	if masters := turns(t, device.log(0)); masters[len(masters)-1] != active.name {
		t.Errorf("the device was written by %v", masters)
	}
	expect(t, standby.ffb("status"), "the standby;")
}

// Both reach the one node that is left, where no lease can be renewed.
func TestClusterAPairRidesOutAnElectionAndNoMore(t *testing.T) {
	t.Parallel()
	servers, device, dir := startNATS(t, 3, ""), &logbook{TB: t}, saved(t, rampProject)
	put(t, dir+"/rise.ffb", rampSequence)
	survivor := *servers
	survivor.places = servers.places[:1]
	active, standby := inStep(survivor.member("a", ffb(t), dir, device), survivor.member("b", ffb(t), dir, device))
	device.awaitWrites(0, 20)
	servers.nodes[1].kill()
	servers.nodes[2].kill()
	device.awaitWrites(0, 100) // which outlast the lease
	active.until("status", "the standby;")
	expect(t, standby.ffb("status"), "the standby;")
	servers.start(1)
	inStep(active, standby)
	device.awaitWrites(0, 5)
	turns(t, device.log(0))
}

// BenchmarkTakeover gives the longest silence at the device, which is written every 50 ms, after each kind of failure.
func BenchmarkTakeover(b *testing.B) {
	servers, device, _, active, standby := rampingPair(b, "")
	longest := map[string]time.Duration{}
	for b.Loop() {
		for name, fail := range map[string]func() (mend func()){
			"killed":         func() func() { active.kill(); return func() { active.start(b) } },
			"cut-off":        func() func() { active.cable.setCut(true); return func() { active.cable.setCut(false) } },
			"switchover":     func() func() { active.ffb("switchover"); return func() {} },
			"standby-killed": func() func() { standby.kill(); return func() { standby.start(b) } },
			"NATS-leader-killed": func() func() {
				leader := servers.leader()
				servers.nodes[leader].kill()
				time.Sleep(12 * time.Second)
				return func() { servers.start(leader); servers.leader() }
			},
		} {
			time.Sleep(time.Second)
			from := len(device.log(0)) - 1
			mend := fail()
			device.awaitWrites(0, 40)
			for writes := device.log(0); from+1 < len(writes); from++ {
				longest[name] = max(longest[name], writes[from+1].at.Sub(writes[from].at))
			}
			mend()
			active, standby = inStep(active, standby)
		}
	}
	for name, silence := range longest {
		b.ReportMetric(silence.Seconds(), "s/"+name)
	}
}

package interop_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/network"
)

const hartProject = `version: 1
devices:
  Near: &device
    protocol: hart
    url: URL
    timeout: 20s
    address: 1
    points:
      PV: {units: bar}
      TAG: {access: readwrite}
      RANGE_HIGH: {access: readwrite}
      EXTRA: {variable: 5, units: degC}
      LIMIT: {command: 130, request: "02", offset: 1, type: int16, access: readwrite, write: {command: 131, bytes: 0-2}}
  Far: {<<: *device, address: 0, card: 1, channel: 4}
simulation:
  points: {Near.PV: 3.25, Near.TAG: PT-1, Near.EXTRA: 21, Near.CURRENT: 12, Far.PV: 0.5, Far.LONG_TAG: "Tank: 2 # north", Far.DEVICE_STATUS: current fixed}
`

// A tap passes connections on, and writes down what it sees as text2pcap reads it.
type tap struct {
	mu   *sync.Mutex
	dump io.Writer
	way  string
}

func (t tap) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, err := fmt.Fprintf(t.dump, "%s 000000 % x\n", t.way, b)
	return len(b), err
}

func TestTsharkDecodesOurHARTTraffic(t *testing.T) {
	t.Parallel()
	tshark, dir := tool(t, "tshark"), saved(t, strings.Replace(hartProject, "URL", "hart-ip://plant.invalid", 1))
	emulator := start(t, ffb(t), "emulate", dir).await("Far hart-ip://")
	var mu sync.Mutex
	var dump strings.Builder
	address, stop, err := network.Serve("127.0.0.1:0", func(near net.Conn) {
		if far, err := net.Dial("tcp", emulator); err == nil {
			go func() { _, _ = io.Copy(io.MultiWriter(tap{&mu, &dump, "O"}, near), far) }()
			_, _ = io.Copy(io.MultiWriter(tap{&mu, &dump, "I"}, far), near)
			_ = far.Close()
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Run("drive", func(t *testing.T) {
		r := devicetest.New(t, t.TempDir(), strings.Replace(hartProject, "URL", "hart-ip://"+address, 1)[len("version: 1"):]).Start()
		r.Until(func() bool { return r.Images["Near"].Contacted() && r.Images["Far"].Contacted() })
		r.Await("Near.EXTRA", 21)
		r.Await("Far.PV", 0.5)
		r.Ends(r.WriteText("Near.TAG", "PT-2"), "")
		r.Ends(r.Write("Near.RANGE_HIGH", 16), "")
		r.Ends(r.Write("Far.LIMIT", -7), "")
	})
	printed(t, "probe", "hart-ip://"+address, "--timeout", "20s")
	stop()
	mu.Lock()
	defer mu.Unlock()
	if err := os.WriteFile(dir+"/dump.txt", []byte(dump.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := output(t, tool(t, "text2pcap"), "-D", "-T", "50000,5094", dir+"/dump.txt", dir+"/hart.pcapng"); err != nil {
		t.Fatal(out)
	}
	// It notes "No data" for any message that has no body.
	if out, err := output(t, tshark, "-n", "-r", dir+"/hart.pcapng", "-Y", `_ws.malformed || _ws.expert.message !== "No data" || !hart_ip`, "-V"); err != nil || strings.Contains(out, "Frame") {
		t.Errorf("tshark complains: %s", out)
	}
	out, _ := output(t, tshark, "-n", "-r", dir+"/hart.pcapng", "-O", "hart_ip")
	expect(t, out, "Host Type: Primary Host", "Inactivity Close Timer: 30000", "Session Close", "Short Address: 1 ", "Tag: PT-2", "Slot0 Device Variable: 246",
		"Slot0 Device Variable Value: 3.25", "PV Loop Current: 12", "PV Upper Range Value: 16", "IO Card: 1 Channel: 4 Transmit Preamble Count: 5",
		"Embedded Command: 131", "Command: 48", "Command: 20", "Command: 12", "Command: 84")
}

func TestHARTProbePrintsAProjectThatRuns(t *testing.T) {
	t.Parallel()
	for _, url := range []string{"serial:///dev/nowhere", "hart-ip+udp://plant.invalid"} {
		t.Run(url[:6], func(t *testing.T) {
			t.Parallel()
			served := start(t, ffb(t), "emulate", saved(t, strings.Replace(hartProject, "URL", url, 1))).await("Far ")
			entries := printed(t, "probe", served, "--scan-to", "1", "--timeout", "20s", "--master", "secondary")
			expect(t, entries, "  PT_1:\n", `PV: {units: "bar"}   # 3.25`, "card: 1\n    channel: 4\n", "master: secondary", `DIAGNOSTICS: "current fixed"`)
			r := devicetest.New(t, t.TempDir(), entries).Start()
			r.Await("PT_1.PV", 3.25)
			r.Await("Tank_2_north.PV", 0.5)
		})
	}
}

func TestTheLegacyTanksRunLiveOnThreeProtocols(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../examples/legacy-tanks")); err != nil {
		t.Fatal(err)
	}
	// Tank 2 starts full enough for both pumps, and no pause of a busy machine may count as a failure.
	project, _ := os.ReadFile(dir + "/ffb.yaml")
	plant, _ := os.ReadFile(dir + "/plant.ffb")
	text := strings.NewReplacer("127.0.0.1:4840", "plant.invalid", "    links: {LinkOK", "    params: {Start: on}\n    links: {LinkOK", "    protocol:", "    timeout: 30s\n    protocol:",
		"TIMEOUT: 5s", "TIMEOUT: 2m", "START_SP: 40", "START_SP: 40, START_TIME: 2m",
		"  models:\n", "  models:\n    PLC_SIM: {params: {COMM_TIMEOUT: 0}}\n    VSD2_SIM: {params: {COMM_TIMEOUT: 0}}\n").Replace(string(project))
	if os.WriteFile(dir+"/ffb.yaml", []byte(text), 0o600) != nil || os.WriteFile(dir+"/plant.ffb", []byte(strings.Replace(string(plant), "0.5, 0, 2", "1.2, 0, 2", 1)), 0o600) != nil {
		t.Fatal("the project cannot be written")
	}
	emulator := start(t, ffb(t), "emulate", dir)
	args := strings.Fields(strings.ReplaceAll(emulator.await("  ffb "), "'", ""))
	// A line that is held open keeps its number, which would else go to another test while this gateway still tries it.
	for _, path := range regexp.MustCompile(`/dev/pts/\d+`).FindAllString(strings.Join(args, " "), -1) {
		line, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NOCTTY, 0)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = line.Close() })
	}
	run := start(t, ffb(t), append(args, "--watch", "LT1.TAG,Link.OK_D,Pump1.RUNNING,Pump2.RUNNING,Guard.MayFill")...)
	run.await(",'LT1,1,1,1,1")
	_ = emulator.Process.Kill()
	run.await(",bad,1,bad,bad,0")
}

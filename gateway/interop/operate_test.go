package interop_test

import (
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/network"
)

const operatedProject = `version: 1
period: 20ms
recorder: {every: 0}
devices:
  D:
    protocol: modbus
    url: URL
    timeout: 20s
    poll: 20ms
    points:
      LEVEL: {address: 30, units: cm}
      KNOB:  {address: 30, access: readwrite}
      NONE:  {address: 60000, bad: 0}
blocks:
  LT: {type: AI, channel: D.LEVEL, params: {HI_LIM: 250}}
  Dose: {source: dose.ffb, links: {Level: LT.OUT}}
containers: {Both: [LT.OUT, Dose.Bias]}
scada:
  listen: 0
  points:
    LT.OUT:        {address: 0, status: 2}
    Dose.Bias:     {address: 3, type: int16, scale: 0.1, access: readwrite, min: -5}
    Dose.MODE_BLK: {address: 4, type: uint16, access: readwrite}
    D.NONE:        {address: 10}
    Dose.Start:    {table: coil, address: 0, access: readwrite}
    Dose.Level:    {table: input, address: 0, type: int16, scale: 0.01, status: 1}
    D.KNOB:        {table: input, address: 5, type: int16, scale: 0.001}
`

func operated(t *testing.T, args ...string) (g *gateway, connections *atomic.Int32) {
	_, url := serve(t, "libmodbus", "tcp")
	connections = new(atomic.Int32)
	address, stop, err := network.Serve("127.0.0.1:0", func(near net.Conn) {
		if far, err := net.Dial("tcp", strings.TrimPrefix(url, "tcp://")); err == nil {
			connections.Add(1)
			go func() { _, _ = io.Copy(near, far) }()
			_, _ = io.Copy(far, near)
			_ = far.Close()
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	dir := saved(t, strings.Replace(operatedProject, "URL", "tcp://"+address, 1))
	put(t, dir+"/dose.ffb", `Sequential Dose
  Input Level
  Output Amount
  Variable Start, Litres, Bias
Name = Idle    Clear = Start  Fall = Start = OFF
Name = Ask     Rise = opaction("How many litres?", Litres)  Clear = Litres > 0
Name = Dosing  On = Amount = Level * Litres + Bias  Clear = FALSE`)
	return launch(t, dir, args...), connections
}

func TestTheCommandsOperateARunWhoseExportReplays(t *testing.T) {
	t.Parallel()
	live := t.TempDir() + "/live.csv"
	g, _ := operated(t, "--watch", "Dose.Amount,Dose.Ask", "--trace", live)
	watch, events := start(t, ffb(t), "watch", "Dose.Amount", "--server", g.url), start(t, ffb(t), "watch", "--server", g.url)
	watch.await("Dose.Amount = 0")
	for _, c := range [][2]string{
		{"get D.LEVEL", "200"}, {"get D.NONE", "bad (Bad, sensor failure)"}, {"get Both", "LT.OUT = 200 Dose.Bias = 0"}, {"get D", "D.LEVEL = 200 cm"},
		{"set Dose.Bias -2.5", "Dose.Bias = -2.5"}, {"set Dose.Start=on", "Dose.Start = 1"}, {"set Dose.Amount 1", "needs"},
		{"status", "prompt Dose: How many litres?"}, {"answer Dose 3", "answered Dose"}, {"get Dose.Amount", "597.5"}, {"answer Dose", "no prompt is open"},
		{"set D.KNOB 300", "D.KNOB = 300"}, {"status", "ALARM LT.HI_ALM, priority"}, {"shelve LT.HI_ALM --for 1h", "shelved LT.HI_ALM"},
		{"ack --all", "no alarm was waiting"}, {"ack LT", "acknowledged LT.HI_ALM"}, {"set LT.HI_LIM 400", "400"}, {"diff", "LT.HI_LIM is 400, and 250 in the project"},
		{"journal LT", "HI_LIM = 400 by "}, {"get Dose.Amount --json", `"value":897.5`}, {"export D.LEVEL", "time,D.LEVEL [cm] "},
	} {
		g.until(c[0], c[1])
	}
	watch.await("Dose.Amount = 897.5")
	g.interrupt()
	watch.await("what is shown is old")
	events.await("what is shown is old")
	expect(t, g.ffb("status"), "no gateway is running")

	put(t, g.dir+"/run.csv", printed(t, "export", "--state", g.dir+"/state"))
	replayed := printed(t, "sim", g.dir, "--inputs", g.dir+"/run.csv", "--watch", "Dose.Amount,Dose.Ask")
	changes := func(trace string) (values []string) {
		for _, row := range strings.Fields(trace) {
			_, cells, _ := strings.Cut(row, ",")
			values = append(values, cells)
		}
		return slices.Compact(values)
	}
	if want, _ := os.ReadFile(live); !slices.Equal(changes(replayed), changes(string(want))) || len(changes(replayed)) < 5 {
		t.Errorf("the run went %v, and its replay %v", changes(string(want)), changes(replayed))
	}
}

func TestAReloadKeepsTheConnectionsThatAreTheSame(t *testing.T) {
	t.Parallel()
	g, connections := operated(t)
	g.until("get LT.OUT", "200")
	edit(t, g.dir+"/ffb.yaml", "HI_LIM: 250", "HI_LIM: 260")
	_ = g.Process.Signal(syscall.SIGHUP)
	g.until("get LT.HI_LIM", "260")
	if g.until("set D.KNOB 201", "D.KNOB = 201"); connections.Load() != 1 {
		t.Errorf("there were %d connections", connections.Load())
	}
	edit(t, g.dir+"/ffb.yaml", "      NONE:", "      NEW: {address: 30, scale: 2}\n      NONE:")
	expect(t, g.ffb("reload --dry-run"), "change the connection of D", "add the point D.NEW: {address: 30, scale: 2}", "nothing has been changed")
	expect(t, g.ffb("reload"), "reloaded")
	g.until("get D.NEW", "402")
	if g.until("set D.KNOB 202", "D.KNOB = 202"); connections.Load() != 2 || strings.Contains(g.ffb("journal LT"), "Bad") {
		t.Errorf("there were %d connections: %s", connections.Load(), g.ffb("journal"))
	}
}

func TestMbpollAsSCADA(t *testing.T) {
	t.Parallel()
	mbpoll := tool(t, "mbpoll")
	g, _ := operated(t)
	port := g.await(`"serving SCADA" address=127.0.0.1:`)
	g.until("get LT.OUT", "200")
	for _, c := range [][2]string{
		{"-r 0 -t 4:float -B HOST", "[0]: 200"}, {"-r 2 -c 3 HOST", "[2]: 128 [3]: 0 [4]: 4"}, {"-r 10 -t 4:float -B HOST", "nan"},
		{"-r 0 -t 3 -c 2 HOST", "[0]: 20000 [1]: 128"}, {"-r 5 -t 3 HOST", "server failure"}, {"-r 50 HOST", "Illegal data address"},
		{"-r 3 HOST 25", "Written 1"}, {"-r 3 HOST 65436", "Illegal data value"}, {"-r 0 -t 4:float -B HOST 1", "Illegal data address"},
		{"-r 2 HOST 1 2", "Illegal data address"}, {"-r 3 HOST 99 77", "Illegal data value"}, {"-r 0 -t 0 HOST 1", "Written 1"},
	} {
		out, _ := output(t, mbpoll, strings.Fields("-1 -0 -o 10 -a 9 -p "+port+" "+strings.Replace(c[0], "HOST", "127.0.0.1", 1))...)
		expect(t, out, c[1])
	}
	g.until("get Dose.Bias Dose.Ask", `Dose.Bias = 2.5 Dose."Ask" = 1`)
	expect(t, g.ffb("journal Dose"), "Bias = 2.5 by SCADA")
	g.ffb("set D.KNOB 400") // which no longer fits
	g.until("get Dose.Level", "400")
	out, _ := output(t, mbpoll, strings.Fields("-1 -0 -o 10 -r 0 -t 3 -c 2 -p "+port+" 127.0.0.1")...)
	expect(t, out, "[0]: 0 [1]: 4")
}

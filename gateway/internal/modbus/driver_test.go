package modbus_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
)

func TestReadsAreMergedWithinTheLimits(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	r := newRig(t, url, `devices:
  D: {AT, timeout: 1m, poll: 10ms, max_gap: 2, max_read: 6, points: {
    A: {address: 0}, B: {address: 3}, C: {address: 5, type: uint32}, FAR: {address: 10}, SLOW: {address: 11, poll: 1h}, END: {address: 65535}}}`).Start()
	r.Await("D.END", 65535)
	r.Await("D.C", 5<<16+6)
	r.Await("D.SLOW", 11)
	r.Until(func() bool { return len(b.requests("read 10+")) > 5 })
	if got := distinct(b.requests("")); got != "1 read 0+4, 1 read 10+1, 1 read 11+1, 1 read 5+2, 1 read 65535+1" || len(b.requests("read 11+")) != 1 {
		t.Errorf("the requests are %v", b.requests(""))
	}
}

func TestARefusedReadIsSplitOnce(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	b.refuse = func(_ bool, _, address, count int) error {
		if address <= 2 && address+count > 2 {
			return server.ErrAddress
		}
		return nil
	}
	r := newRig(t, url, `devices:
  D: {AT, timeout: 1m, poll: 5ms, points: {A: {address: 0}, B: {address: 1}, C: {address: 2}, D: {address: 3}, E: {address: 4}}}`).Start()
	r.AwaitAlarm("cannot read C: exception 02 at holding register 2 (wire address), illegal data address")
	for i, name := range []string{"D.A", "D.B", "", "D.D", "D.E"} {
		if name != "" {
			r.Await(name, float64(i))
		}
	}
	r.Until(func() bool { return len(b.requests("read 0+2")) > 10 })
	if r.Value("D.C").Status != blocks.BadConfiguration || len(b.requests("read 0+5")) != 1 || !r.Value("D.COMM.OK").True() {
		t.Errorf("C is %v after %v", r.Value("D.C"), b.requests(""))
	}
}

func TestWrites(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	r := newRig(t, url, `devices:
  D: {AT, timeout: 1m, poll: 1h, points: {
    BIT: {address: 8, bit: 0, access: readwrite}, SP: {address: 20, type: int16, scale: 0.1, max: 500, access: write},
    CHECKED: {address: 30, access: write, verify: true}}}`).Start()
	r.Await("D.BIT", 0)
	b.change(func() { b.written[8] = 0x50 }) // since the last poll
	if err := r.Write("D.BIT", 1); err != nil || r.Write("D.SP", -0.1) != nil {
		t.Fatal(err)
	}
	b.change(func() { b.limit = 100 })
	for _, c := range []struct {
		name string
		n    float64
		want string
	}{{"D.SP", -4000, "does not fit"}, {"D.SP", 501, "above the point's max"}, {"D.CHECKED", 101, "holds 100"}} {
		if err := r.Write(c.name, c.n); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s = %v gives %v, want %q", c.name, c.n, err, c.want)
		}
	}
	if got := strings.Join(b.requests("write"), ", "); got != "1 write 8=[81], 1 write 20=[65535], 1 write 30=[101]" {
		t.Errorf("the writes are %s", got)
	}
}

const valve = `devices:
  D: {AT, timeout: 100ms, retries: 3, poll: 5ms, points: {V: {address: 40, access: readwrite}, ONCE: {address: 50, access: write}}}
blocks:
  AO: {type: AO, channel: D.V}`

func TestAfterAnOutageOnlyThePresentValueIsSent(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	r := newRig(t, url, valve).Start()
	r.Await("AO.OUT", 40)
	b.failAll(server.ErrAbsent)
	r.Cycle.Events = nil
	if err := r.Write("D.ONCE", 1); err == nil {
		t.Error("a write to a silent device succeeded")
	}
	r.AwaitAlarm("device lost: no answer from unit 1")
	for _, sp := range []float64{50, 60, 70} {
		_ = r.Write("AO.SP", sp)
	}
	if r.Value("D.V").Usable() || r.Value("D.COMM.OUTAGES").Num < 1 {
		t.Errorf("the lost point is %v", r.Value("D.V"))
	}
	b.failAll(nil)
	r.Await("D.V", 70)
	if got := distinct(b.requests("write")); got != "1 write 40=[40], 1 write 40=[70]" && got != "1 write 40=[70]" {
		t.Errorf("the writes are %s", got)
	}
}

func TestNothingIsWrittenBeforeThePointIsRead(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	b.refuse = func(write bool, _, _, _ int) error { return map[bool]error{false: server.ErrFailure}[write] }
	r := newRig(t, url, strings.Replace(valve, "D.V}", "D.V, params: {SP: 5}}", 1)).Start()
	r.AwaitAlarm("exception 04")
	r.Until(func() bool { return len(b.requests("read")) > 20 })
	if got := b.requests("write"); len(got) > 0 {
		t.Errorf("the writes are %s", got)
	}
	b.failAll(nil)
	r.Await("D.V", 5)
}

func TestALinksValueIsRefreshed(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	r := newRig(t, url, strings.Replace(valve, "readwrite", "readwrite, refresh: 50ms", 1)).Start()
	r.Until(func() bool { return len(b.requests("write 40=[40]")) > 3 })
}

func TestUnitsShareALineAndADeadOneIsAskedRarely(t *testing.T) {
	t.Parallel()
	b, url := newBank(t)
	b.refuse = func(_ bool, unit, _, _ int) error { return map[int]error{2: server.ErrAbsent}[unit] }
	r := newRig(t, url, `devices:
  Live: {AT, unit: 1, timeout: 300ms, poll: 1ms, points: {A: {address: 7}}}
  Dead: {AT, unit: 2, timeout: 300ms, poll: 1ms, points: {A: {address: 7}}}`).Start()
	r.Until(func() bool { return len(b.requests("1 read")) > 200 })
	if dead := len(b.requests("2 read")); len(r.Drivers) != 1 || dead > 40 || r.Value("Dead.A").Usable() {
		t.Errorf("%d drivers asked the dead unit %d times", len(r.Drivers), dead)
	}
	b.failAll(nil)
	r.Await("Dead.A", 7)
}

func TestMistakesInADevice(t *testing.T) {
	for keys, want := range map[string]string{
		"points: {A: {address: 65535, type: float32}}":                             "the last one is 65535",
		"points: {A: {address: 1, register: 40002}}":                               "keep one",
		"points: {A: {register: 30001, access: write}}":                            "cannot write to the table input",
		"points: {A: {address: 1, type: flaot32}}":                                 "did you mean float32",
		"points: {A: {address: 1, bit: 16}}":                                       "from 0 to 15",
		"points: {A: {address: 1, scale: 0,1}}":                                    "decimal point",
		"points: {A: {address: 1, bad: 70000}}":                                    "raw value",
		"points: {A: {address: 1, access: write, safe: -1}}":                       "does not fit",
		"write_function: 6, points: {A: {address: 1, type: int32, access: write}}": "half a value",
		"baud: 1000":     "cannot be set",
		"unit: 0":        "broadcast",
		"shutdown: stop": "unknown shutdown",
		"map: none.csv":  "none.csv",
		"baud: 9600}\n  E: {protocol: modbus, url: 'rtu:///dev/../dev/x', baud: 4800": "set both alike",
	} {
		if _, err := devicetest.Load("devices:\n  D: {protocol: modbus, url: 'rtu:///dev/x', " + keys + "}"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %q", keys, err, want)
		}
	}
}

func TestAWriteIntoAnotherValueIsWarnedOf(t *testing.T) {
	p, err := devicetest.Load("devices: {D: {protocol: modbus, url: 'rtu:///dev/x', points: {A: {address: 0, type: float32}, B: {address: 1, access: write}}}}")
	if err != nil || !strings.Contains(p.Warnings.Error(), "B lies inside A") {
		t.Errorf("it gives %v, %v", p, err)
	}
}

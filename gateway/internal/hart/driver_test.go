package hart_test

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
)

func TestEachRevisionGivesTheStandardPoints(t *testing.T) {
	t.Parallel()
	for transport := range transports {
		for revision := 5; revision <= 7; revision++ {
			t.Run(fmt.Sprint(transport, revision), func(t *testing.T) {
				t.Parallel()
				l := newLoop(newTransmitter(revision, 0))
				r := l.start(t, transport, "D: {AT, timeout: 1m}")
				r.Until(r.Images["D"].Contacted)
				for name, want := range map[string]float64{"PV": 1.5, "SV": 21, "CURRENT": 16, "PERCENT": 75, "RANGE_LOW": 0.25, "RANGE_HIGH": 2, "DAMPING": 0.5, "COMM.ERRORS": 0} {
					r.Await("D."+name, want)
				}
				for name, want := range map[string]string{"PV_UNITS": "m", "SV_UNITS": "degC", "RANGE_UNITS": "m", "TAG": "ABCD", "DESCRIPTOR": "ABCD",
					"MESSAGE": strings.Repeat("ABCD", 8), "DIAGNOSTICS": ""} {
					r.AwaitText("D."+name, want)
				}
				if r.AwaitStatus("D.TV", blocks.BadConfiguration); revision > 5 {
					r.AwaitText("D.LONG_TAG", "Köln 7")
				} else if n := l.count("command 9") + l.count("command 20") + l.count("command 48"); n > 0 || r.Value("D.LONG_TAG").Usable() {
					t.Errorf("HART 5 was sent %d commands that it lacks", n)
				}
				if revision == 6 && l.count("command 9: 01 00\n") == 0 || l.count("secondary") > 0 || r.Alarm("") != "" {
					t.Errorf("the alarm is %q, after %q", r.Alarm(""), l.log)
				}
			})
		}
	}
}

func TestStatus(t *testing.T) {
	t.Parallel()
	const good, high, low, constant = blocks.GoodNonCascade, blocks.LimitHigh, blocks.LimitLow, blocks.LimitConstant
	for name, c := range map[string]struct {
		change          func(*transmitter)
		pv, sv, current blocks.Status
		diagnostics     string
	}{
		"malfunction":    {func(d *transmitter) { d.status = 0x80 }, blocks.BadDevice, blocks.BadDevice, blocks.BadDevice, "malfunction"},
		"failure":        {func(d *transmitter) { d.extended = 0x08 }, blocks.BadDevice, blocks.BadDevice, blocks.BadDevice, "failure"},
		"NaN":            {func(d *transmitter) { d.pv = math.NaN() }, blocks.BadSensor, good, blocks.BadSensor, ""},
		"no current":     {func(d *transmitter) { d.current = math.NaN() }, good, good, blocks.BadSensor, ""},
		"bad variable":   {func(d *transmitter) { d.quality = 0 }, blocks.BadSensor, good, blocks.BadSensor, ""},
		"poor, low":      {func(d *transmitter) { d.quality = 0x50 }, blocks.UncertainInaccurate | low, good, blocks.UncertainInaccurate, ""},
		"manual":         {func(d *transmitter) { d.quality = 0xB0 }, blocks.UncertainSubstitute | constant, good, blocks.UncertainSubstitute, ""},
		"saturated":      {func(d *transmitter) { d.status, d.current = 0x04, 20.5 }, good | high, good, good | high, "current saturated"},
		"reversed range": {func(d *transmitter) { d.status, d.current, d.upper = 0x44, 3.8, -1 }, good | high, good, good | low, "current saturated"},
		"fixed":          {func(d *transmitter) { d.status = 0x08 }, good, good, good | constant, "current fixed"},
		"out of limits":  {func(d *transmitter) { d.status = 0x01 }, blocks.UncertainRange, good, blocks.UncertainRange, "PV out of limits"},
		"simulated": {func(d *transmitter) { d.status, d.standard = 0x10, 0x01 },
			blocks.UncertainSubstitute, blocks.UncertainSubstitute, blocks.UncertainSubstitute, "simulation active"},
		"not refreshed": {func(d *transmitter) {
			d.own = func(command int, _ []byte) []byte {
				return map[int][]byte{9: pack(8, 0, 246, 0, 45, 1.5, 0xC0)}[command]
			}
		}, blocks.UncertainLastValue, blocks.BadConfiguration, blocks.UncertainLastValue, ""},
		"a passing error must not lead to a command without status": {func(d *transmitter) {
			d.own = func(command int, _ []byte) []byte { return map[int][]byte{9: pack(6)}[command] }
		}, blocks.BadDevice, blocks.BadDevice, blocks.BadDevice, ""},
		"nor a command 9 that has gone": {func(d *transmitter) {
			d.own = func(command int, _ []byte) []byte { return map[int][]byte{9: pack(64)}[command] }
		}, blocks.BadDevice, blocks.BadDevice, blocks.BadDevice, ""},
		"other variables than were asked for": {func(d *transmitter) {
			d.own = func(command int, _ []byte) []byte {
				return map[int][]byte{9: pack(0, 0, 247, 0, 45, 21.0, 0xC0)}[command]
			}
		}, blocks.BadDevice, blocks.BadDevice, blocks.BadDevice, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newTransmitter(7, 0)
			l := newLoop(d)
			r := l.start(t, "tcp", "D: {"+brisk+"}")
			r.Await("D.CURRENT", 16)
			l.change(func() { c.change(d) })
			r.Until(func() bool {
				return r.Value("D.PV").Status == c.pv && r.Value("D.SV").Status == c.sv && r.Value("D.CURRENT").Status == c.current
			})
			r.AwaitText("D.DIAGNOSTICS", c.diagnostics)
			if name == "malfunction" {
				r.AwaitAlarm("the device reports: malfunction")
			}
			l.change(func() { *d = *newTransmitter(7, 0) })
			r.AwaitStatus("D.PV", good)
		})
	}
}

func TestAChangedUnitIsNeverUsed(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		l.devices = append(l.devices, newTransmitter(5, 1))
		r := l.start(t, transport, "D: {"+brisk+"}, E: {"+brisk+", address: 1, points: {PV: {units: ft}, TV: {}}}")
		r.AwaitAlarm("cannot read PV: it comes in m, and the project says ft")
		r.AwaitAlarm("cannot read TV: the device gives no such variable")
		r.Await("D.RANGE_HIGH", 2)
		l.change(func() { d.unit, d.pv, d.upper, d.status = 49, 1500, 2000, 0x40; l.forget() })
		r.Until(func() bool {
			if r.Value("D.PV").Num == 1500 || r.Value("D.RANGE_HIGH").Num == 2000 || r.Value("E.PV").Usable() {
				t.Fatal("a number in another unit was taken")
			}
			return r.Alarm("PV: its unit has changed from m to mm") != "" && r.Alarm("RANGE_HIGH: its unit") != ""
		})
		r.AwaitText("D.PV_UNITS", "mm")
		l.change(func() { d.unit, d.pv = 45, 1.25 })
		r.Await("D.PV", 1.25)
	})
}

func TestAChangedConfigurationIsReadAgain(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		r := l.start(t, transport, "D: {"+brisk+"}")
		r.Await("D.RANGE_HIGH", 2)
		reads := r.Reads("D.RANGE_HIGH")
		if r.Until(func() bool { return r.Reads("D.RANGE_HIGH") > reads+5 }); l.count("command 15") != 1 {
			t.Errorf("the range was asked for %d times", l.count("command 15"))
		}
		l.change(func() { d.upper, d.status = 3, 0x40 })
		r.Await("D.RANGE_HIGH", 3)
		l.change(func() { d.upper, d.changes = 4, 2 }) // with the flag still on
		if r.Await("D.RANGE_HIGH", 4); l.count("command 38") > 0 {
			t.Error("the flag was reset")
		}
	})
}

func TestAnotherDeviceAtTheAddressIsNeverUsed(t *testing.T) {
	on(t, "serial tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		r := l.start(t, transport, "D: {AT, poll: 5ms, timeout: 400ms, retries: 0}")
		r.Await("D.PV", 1.5)
		l.change(func() { d.serial, d.pv = 99, 7 })
		r.AwaitAlarm("the device 26-06-00-00-63 answers in the place of 26-06-00-00-0A")
		if v := r.Value("D.PV"); v.Usable() || v.Num == 7 || r.Value("D.COMM.OK").True() {
			t.Errorf("PV is %v", v)
		}
		l.change(func() { d.serial = 10 })
		r.Await("D.PV", 7)
		r.Await("D.ALARM_SUM.CURRENT", 0)
	})
}

func TestMultidropAsTheSecondaryMaster(t *testing.T) {
	on(t, "serial udp", func(t *testing.T, transport string, l *loop, _ *transmitter) {
		l.devices = []*transmitter{newTransmitter(5, 1), newTransmitter(7, 2), newTransmitter(7, 40), newTransmitter(7, 4)}
		r := l.start(t, transport, `A: {AT, address: 1, master: secondary, timeout: 400ms}, B: {AT, id: a6:06:00:00:0c}, C: {AT, address: 40},
			Gone: {AT, address: 3, retries: 0}, Other: {AT, address: 4, id: 26-06-00-00-01}`)
		r.Await("A.PV", 2.5)
		r.Await("B.PV", 3.5)
		r.Await("C.PV", 41.5)
		r.AwaitAlarm("address 3 at")
		if r.AwaitAlarm("in the place of 26-06-00-00-01"); l.count("primary")+l.count("initiate 1") > 0 {
			t.Error("it acted as the primary master")
		}
	})
}

// multiplexer makes d one, with a loop on each channel of card 2. It puts each response off once.
func multiplexer(d *transmitter, channels ...*loop) {
	delayed := map[string]bool{}
	d.own = func(command int, data []byte) []byte {
		if command != 77 {
			return nil
		}
		if delayed[string(data)] = !delayed[string(data)]; delayed[string(data)] {
			return pack(33)
		}
		if _, reply := channels[data[1]].reply(data[3:]); reply != nil && data[0] == 2 {
			return pack(0, data[:2], reply)
		}
		return pack(35)
	}
}

func TestDevicesBehindAMultiplexer(t *testing.T) {
	on(t, "serial tcp", func(t *testing.T, transport string, l *loop, mux *transmitter) {
		first, second := newTransmitter(5, 0), newTransmitter(7, 3)
		behind := newLoop(first)
		mux.status, mux.pv = 0x80, 99
		multiplexer(mux, behind, newLoop(second))
		r := l.start(t, transport, "A: {AT, timeout: 1m, card: 2, channel: 0}, B: {AT, card: 2, channel: 1, address: 3}")
		r.Await("A.PV", 1.5)
		r.Await("B.PV", 4.5)
		l.change(func() { behind.devices = nil })
		r.AwaitAlarm("device lost: the multiplexer does not pass")
		if r.Value("A.PV").Usable() || !r.Value("B.PV").Usable() {
			t.Errorf("A is %v, and B %v", r.Value("A.PV"), r.Value("B.PV"))
		}
	})
}

func TestBusyDelayedAndDamagedTransactionsAreRepeated(t *testing.T) {
	on(t, "serial tcp udp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		codes, damage := []int{32, 33, 34, 34, 36, 0x88}, 2
		d.own = func(command int, _ []byte) (reply []byte) {
			if command == 15 { // never ready, which must not hold the measurement up
				return pack(34)
			} else if command == 9 && len(codes) > 0 {
				reply, codes = pack(codes[0]), codes[1:]
			}
			return reply
		}
		l.tamper = func(command int, reply []byte) [][]byte {
			if command == 9 && len(reply) > 20 && damage > 0 {
				damage, reply[15] = damage-1, reply[15]^0x10
			}
			return [][]byte{reply}
		}
		r := l.start(t, transport, "D: {AT, retries: 10}")
		r.Until(func() bool { return r.Value("D.PV").Usable() })
		if r.Value("D.PV").Num != 1.5 || r.Value("D.COMM.ERRORS").Num < 3 || r.Alarm("") != "" {
			t.Errorf("PV is %v after %v errors, with the alarm %q", r.Value("D.PV"), r.Value("D.COMM.ERRORS"), r.Alarm(""))
		}
	})
}

func TestBurstsAreDataAndNeverReplies(t *testing.T) {
	on(t, "serial tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		d.bursting = true
		d.own = func(command int, _ []byte) []byte { return map[int][]byte{130: pack(0, 5.0)}[command] }
		l.tamper = func(command int, reply []byte) [][]byte {
			if command != 130 {
				return [][]byte{reply}
			}
			impostor := d.frame(0x81, reply[1:6], 130, pack(0, 666.0))
			return [][]byte{checked(impostor), reply}
		}
		r := l.start(t, transport, "D: {AT, poll: 24h, timeout: 1m, points: {X: {command: 130, offset: 0, type: float32}, V: {variable: 4}}}")
		if r.Until(r.Images["D"].Contacted); transport == "tcp" && l.count("command 31: 02 15 00 00 00 00 00 00 01") != 1 {
			t.Errorf("the bursts were not asked for: %q", l.log)
		}
		if r.Step(); r.Value("D.X") != blocks.Good(5) {
			t.Errorf("X is %v", r.Value("D.X"))
		}
		stranger := newTransmitter(7, 5)
		l.change(func() { l.push(d.burst(3, pack(0, 8.0, 45, 0.5))); l.push(stranger.burst(3, pack(0, 9.0, 45, 0.6))) })
		r.Await("D.CURRENT", 8)
		l.change(func() { l.push(d.burst(9, pack(0, 0, 0, 0, 32, 30.0, 0xC0, 4, 0, 12, 98.0, 0xC0, 0, 0, 0, 0))) })
		r.Await("D.V", 98)
		if r.Await("D.SV", 30); r.Value("D.PV") != blocks.Good(0.5) {
			t.Errorf("PV is %v", r.Value("D.PV"))
		}
		l.change(func() {
			l.push(d.burst(9, pack(0, 0, 1, 0, 45, 0.5, 0x00)))
			l.push(d.burst(3, pack(0, 8.0, 45, 0.7, 32, 31.0)))
		})
		if r.Await("D.SV", 31); r.Value("D.PV").Usable() {
			t.Error("a burst without status has made a Bad variable Good")
		}
	})
}

func TestABorrowedStatusGrowsOld(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		r := l.start(t, transport, "D: {"+brisk+", max_age: 300ms}")
		r.Await("D.PERCENT", 75)
		l.change(func() { d.own = func(command int, _ []byte) []byte { return map[int][]byte{9: pack(32)}[command] } })
		r.AwaitStatus("D.PERCENT", blocks.BadCommLastValue)
		r.Until(func() bool {
			l.change(func() { l.push(d.burst(3, pack(0, 8.0, 45, 0.5))) })
			return r.Value("D.PV").Status == blocks.BadCommLastValue
		})
	})
}

func TestACommandThatIsNeverAnsweredRaisesOneAlarm(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, _ *transmitter) {
		l.tamper = func(command int, reply []byte) [][]byte { return map[bool][][]byte{true: {reply}}[command != 9] }
		r := l.start(t, transport, "D: {AT, poll: 5ms, timeout: 300ms, retries: 1}")
		r.AwaitAlarm("cannot read PV: the device answers command 0, but not 9")
		asked, events := l.count("command 9"), len(r.Cycle.Events)
		if r.Until(func() bool { return l.count("command 9") > asked+2 }); len(r.Cycle.Events) > events && r.Value("D.COMM.OUTAGES").Num == 0 {
			t.Errorf("the events are %v", r.Cycle.Events)
		}
	})
}

func TestAMeasurementComesBetweenTwoWrites(t *testing.T) {
	on(t, "serial", func(t *testing.T, transport string, l *loop, d *transmitter) {
		r := l.start(t, transport, "D: {"+brisk+", points: {TAG: {access: readwrite}, DESCRIPTOR: {access: readwrite}}}")
		r.AwaitText("D.TAG", "ABCD")
		l.change(func() { d.status = 0x40 })
		_, err := r.Slot("D.TAG").Write(&r.Cycle, blocks.Write{Value: blocks.Good(0), Text: "A"})
		r.Ends(errors.Join(err, r.WriteText("D.DESCRIPTOR", "B")), "")
		l.change(func() {
			if between := strings.Split(strings.Join(l.log, " "), "command 18")[1]; !strings.Contains(between, "command 9") || !strings.Contains(between, "command 2:") {
				t.Errorf("between them came%s", between)
			}
		})
	})
}

// The device answers each fifth request only when the next one comes.
func TestALateReplyIsNotTakenForThatOfAnotherRequest(t *testing.T) {
	on(t, "serial", func(t *testing.T, transport string, l *loop, d *transmitter) {
		d.own = func(command int, data []byte) []byte { return map[int][]byte{130: pack(0, data)}[command] }
		var owed [][]byte
		asked := 0
		l.tamper = func(command int, reply []byte) (sent [][]byte) {
			if command == 130 {
				asked++
			}
			// A device that has fallen behind stays one reply behind, while it gets the same command.
			if sent, owed = owed, nil; command == 130 && (asked%5 == 1 || sent != nil) {
				owed = [][]byte{reply}
				return sent
			}
			return append(sent, reply)
		}
		r := l.start(t, transport, `D: {AT, poll: 24h, timeout: 100ms, points: {
			A: {command: 130, request: "01", offset: 0, type: uint8, poll: 1ms}, B: {command: 130, request: "02", offset: 0, type: uint8, poll: 1ms}}}`)
		r.Until(func() bool {
			if a, b := r.Value("D.A"), r.Value("D.B"); a.Usable() && a.Num != 1 || b.Usable() && b.Num != 2 {
				t.Fatalf("A is %v, and B %v", a, b)
			}
			return r.Reads("D.A") > 5 && r.Value("D.B").Usable()
		})
	})
}

func TestSessionsAreKeptAliveAndOpenedAgain(t *testing.T) {
	on(t, "tcp udp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		l.inactivity, l.refusal = 30, 15
		r := l.start(t, transport, "D: {AT, poll: 2s, timeout: 300ms}")
		r.Until(func() bool { return l.count("initiate") > 1 })
		l.change(func() { l.refusal = 8 })
		r.Await("D.PV", 1.5)
		r.Until(func() bool { return l.count("keep-alive") > 10 })
		l.change(func() { d.pv = 0.5; l.forget() })
		r.Await("D.PV", 0.5)
	})
}

func TestTheModemRunsAt1200OddAndMayBeUnplugged(t *testing.T) {
	on(t, "serial", func(t *testing.T, transport string, l *loop, _ *transmitter) {
		r := l.start(t, transport, "D: {"+brisk+"}")
		r.Await("D.PV", 1.5)
		// A pseudo-terminal keeps the speed and the kind of parity, though it uses neither.
		settings, err := exec.Command("stty", "-a", "-F", l.port).Output()
		for _, want := range []string{"speed 1200 ", " parodd ", " cs8 ", " -cstopb ", " inpck "} {
			if !strings.Contains(string(settings), want) {
				t.Errorf("the port lacks%s: %s, %v", want, settings, err)
			}
		}
		l.change(l.forget)
		r.AwaitAlarm("plug")
		r.AwaitStatus("D.PV", blocks.BadCommLastValue)
	})
}

func TestMappedCommandsAndWrites(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		memory, locked := pack(0xFF, 0x85, 0x05, 12, 2.5), false
		d.own = func(command int, data []byte) []byte {
			switch {
			case command == 130:
				return pack(0, memory)
			case command == 131 && locked:
				return pack(7)
			case command == 131:
				copy(memory, data[1:])
				memory[0] = max(memory[0], 0xFE)
				return pack(0, data)
			case command == 35:
				d.upper = 2.5
				return pack(0, data)
			case command == 31 && data[0] == 4:
				return pack(0, data[:2], 0, 0, 1, 0)
			}
			return nil
		}
		r := l.start(t, transport, `D: {`+brisk+`, points: {TAG: {access: readwrite}, RANGE_HIGH: {access: readwrite, max: 5},
			N:   {command: 130, offset: 0, type: int16, scale: 0.1, access: readwrite, write: {command: 131, before: "07", bytes: 0-2}},
			BIT: {command: 130, offset: 2, type: uint8, bit: 1, access: readwrite, write: {command: 131, before: "07", bytes: 0-2, after: "0C"}},
			P:   {command: 130, offset: 4, type: float32, units_at: 3, units: kPa},
			EXT: {command: 1024, offset: 0, type: uint32}, FAR: {command: 130, offset: 6, type: float32}, NONE: {command: 200, offset: 0, type: uint8}}}`)
		for name, want := range map[string]float64{"N": -12.3, "BIT": 0, "P": 2.5, "EXT": 256, "RANGE_HIGH": 2} {
			r.Await("D."+name, want)
		}
		r.AwaitAlarm("cannot read FAR: the reply to command 130 has only 8 bytes")
		r.AwaitAlarm("cannot read NONE: command 200 is refused with code 64")
		r.Ends(r.Write("D.N", -0.1), "")
		r.Ends(r.Write("D.BIT", 1), "")
		r.Ends(r.Write("D.N", 0.1), "the device confirmed 0.1, but holds -51.1")
		r.Ends(r.Write("D.DAMPING", 1), "read-only")
		r.Ends(r.Write("D.RANGE_HIGH", 6), "above the point's max")
		r.Ends(r.Write("D.RANGE_HIGH", 2.5), "")
		r.Ends(r.WriteText("D.TAG", "lt-7"), "")
		r.Ends(r.WriteText("D.TAG", "much too long"), "does not fit")
		r.AwaitText("D.TAG", "LT-7")
		r.AwaitText("D.DESCRIPTOR", "ABCD")
		l.change(func() { locked, d.unit = true, 44 })
		r.Ends(r.Write("D.N", -1), "write-protected")
		r.Ends(r.Write("D.RANGE_HIGH", 3), "its unit has changed from m to ft")
		for _, sent := range []string{"131: 07 FF FF 05\n", "131: 07 FF FF 07 0C\n", "35: 2D 40 20 00 00 3E 80 00 00\n", "command 35", "command 18"} {
			if l.count(sent) != 1 {
				t.Errorf("%q was sent %d times", sent, l.count(sent))
			}
		}
		l.change(func() { d.status = 0x80 })
		r.AwaitStatus("D.N", blocks.BadDevice)
	})
}

func TestAWriteThatGetsNoAnswerIsNotRepeated(t *testing.T) {
	on(t, "tcp", func(t *testing.T, transport string, l *loop, _ *transmitter) {
		l.tamper = func(command int, reply []byte) [][]byte { return map[bool][][]byte{true: {reply}}[command != 18] }
		r := l.start(t, transport, "D: {AT, retries: 10, points: {TAG: {access: readwrite}}}")
		r.AwaitText("D.TAG", "ABCD")
		if r.Ends(r.WriteText("D.TAG", "NEW"), "no answer"); l.count("command 18") != 1 {
			t.Errorf("it was sent %d times", l.count("command 18"))
		}
	})
}

func TestMistakesInAnEntry(t *testing.T) {
	for keys, want := range map[string]string{
		"address: 64":                  "from 0 to 63",
		"id: 1234":                     "five bytes",
		"card: 1":                      "needs a channel",
		"master: second":               "secondary",
		"max_age: 1s":                  "lengthen max_age",
		"points: {PV: {units: metre}}": "no HART unit metre",
		"points: {PV: {scale: 2}}":     "unknown key scale",
		"points: {PRECENT: {}}":        "the nearest is PERCENT",
		"points: {X: {command: 42, offset: 0, type: uint8}}":                                                      "changes the device",
		"points: {X: {command: 130, offset: 0}}":                                                                  "needs a type",
		"points: {X: {command: 130, offset: 0, type: packed, length: 4}}":                                         "three for each four",
		"points: {X: {command: 130, offset: 0, type: float32, bit: 1}}":                                           "only an integer",
		"points: {X: {command: 130, request: 1, offset: 0, type: uint8}}":                                         "two hexadecimal digits",
		"points: {X: {command: 130, offset: 0, type: uint8, access: readwrite}}":                                  "needs a write",
		"points: {X: {command: 130, offset: 0, type: uint8, write: {command: 131}}}":                              "add access",
		"points: {X: {command: 130, offset: 0, type: uint8, access: write, write: {command: 131}}}":               "always read back",
		"points: {X: {command: 130, offset: 4, type: uint8, access: readwrite, write: {command: 1, bytes: 0-3}}}": "must hold the value's own, 4-4",
		`}, E: {protocol: hart, url: "HART-IP+TCP://gateway:5094"`:                                                "the same place as D",
	} {
		_, err := devicetest.Load(`devices: {D: {protocol: hart, url: "hart-ip://gateway", ` + keys + "}}")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", keys, err)
		}
	}
}

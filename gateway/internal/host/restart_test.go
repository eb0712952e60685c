package host_test

import (
	"database/sql"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/store"
)

func undisturbed(t *testing.T, length time.Duration) (rows []string) {
	inBubble(t, func(r *rig) {
		r.start().set("Fill.Start=on").run(length).stop()
		rows = r.values()
	})
	return rows
}

func TestShortOutagesLeaveNoMarkOnTheOutputs(t *testing.T) {
	want := undisturbed(t, 35*time.Second)
	inBubble(t, func(r *rig) {
		random := rand.New(rand.NewPCG(1, 2))
		var got []string
		for r.start().set("Fill.Start=on"); len(got) < len(want); r.start() {
			r.run(time.Duration(random.IntN(40)) * 100 * time.Millisecond).stop()
			got = append(got, r.values()...)
			r.run(time.Duration(random.IntN(29_000)) * time.Millisecond)
		}
		if !slices.Equal(got[:len(want)], want) {
			t.Errorf("the outputs went\n%v, and with no outage\n%v", got, want)
		}
		r.want("Fill.Rises=11 Fill.Asking=1 Fill.MODE_BLK=Auto").answer().run(time.Second).want("Fill.Finished=1")
		if journal := r.journal(); strings.Count(journal, "step_on Opening") != 1 || strings.Count(journal, " prompt ") != 1 {
			t.Error(journal)
		}
	})
}

func TestWhatPeopleHaveSetOutlastsARestart(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("LC.GAIN=3 LC.SP=70 LC.MODE_BLK=Man LC.OUT=12 Fill.Dose=4 Seal.Push=on").run(time.Second).set("LT.IN=90").run(time.Second)
		r.do(func(l *host.Live) { r.must(l.Shelve(l.Alarms("LT", "HI_ALM"), 15, "bob")) })
		const standing = "LT.HI_ALM active=true acknowledged=false shelved=true since=00:01.1"
		r.holds(r.alarms(), standing)
		r.restart(10 * time.Second).want("LC.GAIN=3 LC.SP=70 LC.MODE_BLK=Man LV.OUT=12 Fill.Dose=4 Seal.Pump=1 LC.ST_REV=1")
		r.holds(r.alarms(), standing)
		r.run(6 * time.Second).do(func(l *host.Live) { l.Acknowledge(l.Alarms("LT", ""), "cy") })
		r.holds(r.restart(time.Second).alarms(), "LT.HI_ALM active=true acknowledged=true shelved=false since=00:01.1")
		r.holds(r.journal(), "LC write  [ann] GAIN = 3 by ann", "LC mode  [] Man", "LT alarm_shelve  [bob]", "unshelved by expiry", "LT alarm_ack  [cy]", "resumed after 10s")
	})
}

func TestAfterALongOutageNothingMovesByItself(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("Fill.Start=on LC.GAIN=3 LC.SP=70 Seal.Push=on").run(10 * time.Second)
		r.restart(31 * time.Second).run(time.Minute).want("Fill.Opening=1 Fill.MODE_BLK=Man Fill.Valve=bad Seal.Pump=0 LC.GAIN=3 LC.SP=70 LC.ST_REV=1")
		r.holds(r.alarms(), "Fill.outage active=true", "the gateway was down for 31s; check the plant", "_Gateway.RESTART")
		r.holds(r.restart(time.Second).want("Fill.MODE_BLK=Man Fill.Valve=bad").alarms(), "_Gateway.RESTART active=true")
		r.do(func(l *host.Live) { l.Acknowledge(l.Alarms(host.OwnTag, ""), "cy") })
		if strings.Contains(r.restart(time.Second).alarms(), "RESTART") {
			t.Error("an acknowledged alarm is back")
		}
		r.set("Fill.MODE_BLK=Auto").run(time.Second).want("Fill.Valve=22 Fill.Rises=1")
		r.holds(r.alarms(), "Fill.outage active=false")

		r.edit("ffb.yaml", "period:", "restart: {resume_within: 1h}\nperiod:")
		r.set("LC.MODE_BLK=Man").restart(59 * time.Minute).want("Fill.MODE_BLK=Auto").restart(2 * time.Hour).want("LC.MODE_BLK.TARGET=Man")
		r.edit("ffb.yaml", "1h}", "1h, modes: project}")
		r.restart(2 * time.Hour).want("LC.MODE_BLK.TARGET=Auto")
	})
}

func TestAStandingCommandStartsNothingAfterALongOutage(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.save("plain.ffb", "Execution Plain\n Variable Start, Limit = 5, Count\n Output Run\nName = Follow On = Run = Start; Count = Count + 1")
		r.edit("ffb.yaml", "blocks:\n", "blocks:\n  A: {source: plain.ffb}\n  B: {source: plain.ffb}\n")
		r.start().set("A.Start=on B.Limit=6").run(time.Second)
		r.holds(r.restart(time.Hour).want("A.MODE_BLK=Man A.Run=bad A.Start=1 B.MODE_BLK=Auto B.Limit=6").alarms(), "A.outage")
		r.set("A.MODE_BLK=Auto").run(time.Second).want("A.Run=1")
	})
}

func TestAProjectThatWasEditedDuringTheStop(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("Fill.Start=on LC.GAIN=3 LC.RESET=30").run(time.Second).stop()
		r.edit("ffb.yaml", "GAIN: 1", "GAIN: 2")
		r.start().want("LC.GAIN=2 LC.RESET=30 Fill.MODE_BLK=Auto").stop()
		r.edit("fill.ffb", "Opening", "Widening")
		r.start().want("Fill.MODE_BLK=Man")
		r.holds(r.alarms(), `the step Fill."Opening" was on, and is no longer in the project`)
	})
}

func TestADamagedStoreIsKeptAside(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"emptied":     func([]byte) []byte { return nil },
		"cut short":   func(b []byte) []byte { return b[:len(b)/2] },
		"overwritten": func(b []byte) []byte { return []byte(strings.Repeat("not a database ", len(b)/15)) },
		"one digit":   func(b []byte) []byte { return []byte(strings.ReplaceAll(string(b), `"now":`, `"now":1`)[:len(b)]) },
		"one letter":  func(b []byte) []byte { return []byte(strings.ReplaceAll(string(b), `"LC.SP"`, `"LC.SQ"`)) },
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(r *rig) {
				r.start().set("Fill.Start=on LC.GAIN=3").run(time.Second).stop()
				sound, _ := os.ReadFile(r.dir + "/state/state.db")
				r.save("state/state.db", string(damage(sound)))
				kept, err := store.Open(r.dir+"/state", false) // and a crash before the first checkpoint
				r.must(err)
				r.must(kept.Close())
				r.start().want("Fill.MODE_BLK=Man Fill.Idle=1 LC.GAIN=1")
				r.holds(r.alarms(), "Fill.outage active=true", "_Gateway.RESTART active=true", "damaged")
				aside, _ := filepath.Glob(r.dir + "/state/damaged-*/state.db")
				if data, _ := os.ReadFile(strings.Join(aside, "")); len(aside) != 1 || string(data) != string(damage(sound)) {
					t.Errorf("it is not kept as it was, in %v", aside)
				}
				r.set("Fill.MODE_BLK=Auto").restart(time.Second).want("Fill.MODE_BLK=Auto")
			})
		})
	}
}

func TestADamagedLogDoesNotPassForAnOlderState(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("LC.GAIN=2").run(3 * time.Second).set("LC.GAIN=3")
		crashed := r.TempDir()
		r.must(os.CopyFS(crashed, os.DirFS(r.dir)))
		r.stop()
		r.dir = crashed
		log := must(os.ReadFile(crashed + "/state/state.db-wal"))
		log[len(log)-100] ^= 1
		r.save("state/state.db-wal", string(log))
		r.holds(r.start().want("Fill.MODE_BLK=Man").alarms(), "its latest saves are missing")
	})
}

func TestADamagedHistoryCostsNoState(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("LC.GAIN=3").stop()
		r.save("state/history.db", "rubbish")
		r.holds(r.start().want("LC.GAIN=3 Fill.MODE_BLK=Auto").alarms(), "history.db could not be read")
	})
}

func TestAStoreThatIsInUseOrNewerIsLeftAlone(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("LC.GAIN=3")
		_, err := store.Open(r.dir+"/state", true)
		r.holds(err.Error(), "another ffb is running")
		r.stop()
		db, _ := sql.Open("sqlite", r.dir+"/state/state.db")
		_, err = db.Exec("UPDATE journal SET who = 'nobody'")
		r.holds(err.Error(), "append-only")
		_, err = db.Exec("PRAGMA user_version = 2")
		r.must(errors.Join(err, db.Close()))
		_, err = store.Open(r.dir+"/state", false)
		if r.holds(err.Error(), "it has the format 2"); len(must(filepath.Glob(r.dir+"/state/damaged*"))) > 0 {
			t.Error("it was taken for damaged")
		}
	})
}

func must[T any](value T, _ error) T { return value }

var remake = flag.Bool("make-fixture", false, "write testdata/version1, which must never change once it is released")

// The virtual clock always starts at the same moment, so the outage is short.
func TestVersion1StillResumes(t *testing.T) {
	if *remake {
		inBubble(t, func(r *rig) {
			r.start().set("Fill.Start=on LC.GAIN=3 Fill.Dose=4 Seal.Push=on LT.IN=90").run(10 * time.Second)
			r.do(func(l *host.Live) { r.must(l.Shelve(l.Alarms("LT", "HI_ALM"), 600, "bob")) })
			r.stop()
			r.must(errors.Join(os.Remove(r.dir+"/state/lock"), os.CopyFS("testdata/version1", os.DirFS(r.dir))))
		})
	}
	inBubble(t, func(r *rig) {
		r.dir = r.TempDir()
		r.must(os.CopyFS(r.dir, os.DirFS("testdata/version1")))
		r.run(12 * time.Second).start().want("Fill.Opening=1 Fill.Valve=20.2 Fill.Rises=1 Fill.Dose=4 Fill.MODE_BLK=Auto Seal.Pump=1 LC.GAIN=3 LC.MODE_BLK=Auto")
		r.holds(r.alarms(), "LT.HI_ALM active=true acknowledged=false shelved=true since=00:00.1")
		r.holds(r.journal(), "GAIN = 3 by ann")
		r.holds(r.export(store.Query{From: time.Now().Add(-time.Hour), Names: []string{"Fill.Valve"}}), "2000-01-01T00:00:05.000Z,10\n")
	})
}

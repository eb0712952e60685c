//go:build linux

package interop_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/flexblock/ffb/gateway/remote"
)

func countingProject(t *testing.T) string {
	dir := saved(t, "version: 1\nperiod: 5ms\nrestart: {resume_within: 1h}\nblocks: {Loop: {source: loop.ffb}}")
	put(t, dir+"/loop.ffb", `Sequential Loop
  Variable W0, W1, W2
  Output Ups, Downs
Name = Up    Rise = Ups = Ups + 1      Clear = TRUE
Name = Down  Rise = Downs = Downs + 1  Clear = TRUE`)
	return dir
}

func TestAHundredKillsLoseNoAcknowledgedWrite(t *testing.T) {
	t.Parallel()
	dir, random := countingProject(t), rand.New(rand.NewPCG(9, 9))
	var acknowledged, sent [3]int
	for kill := range 100 {
		if kill%10 == 0 { // while it starts, or makes its files
			early := start(t, ffb(t), "run", dir, "--state", dir+"/state", "--listen", "off")
			time.Sleep(time.Duration(random.IntN(30_000)) * time.Microsecond)
			_, _ = early.Process.Kill(), early.Wait()
		}
		g := launch(t, dir)
		var out strings.Builder
		var now struct{ Values []struct{ Value float64 } }
		err := remote.Gateway{Server: g.url, JSON: true, Out: &out}.Get(t.Context(), strings.Fields("Loop.W0 Loop.W1 Loop.W2 Loop.Ups Loop.Downs Loop.ALARM_SUM.CURRENT"))
		if err != nil || json.Unmarshal([]byte(out.String()), &now) != nil {
			t.Fatal(err)
		}
		if lead := now.Values[3].Value - now.Values[4].Value; lead != 0 && lead != 1 || now.Values[5].Value != 0 {
			t.Fatalf("after kill %d the state is torn or distrusted: %s", kill, &out)
		}
		var writers sync.WaitGroup
		first := make(chan struct{}, len(sent))
		for i := range sent {
			if held := int(now.Values[i].Value); held < acknowledged[i] || held > sent[i] {
				t.Fatalf("after kill %d W%d is %d, and %d was acknowledged", kill, i, held, acknowledged[i])
			}
			writers.Go(func() {
				for once := sync.OnceFunc(func() { first <- struct{}{} }); ; acknowledged[i] = sent[i] {
					sent[i]++
					err := remote.Gateway{Server: g.url, Out: io.Discard}.Set(t.Context(), fmt.Sprint("Loop.W", i), strconv.Itoa(sent[i]))
					if once(); err != nil {
						return
					}
				}
			})
		}
		<-first
		time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
		g.kill()
		writers.Wait()
	}
	g := launch(t, dir)
	expect(t, g.ffb("journal --limit 10000"), fmt.Sprintf("W0 = %d by", acknowledged[0]))
	if aside, _ := filepath.Glob(dir + "/state/damaged*"); len(aside) > 0 || acknowledged[0]+acknowledged[1]+acknowledged[2] < 100 {
		t.Errorf("%v were damaged, and %v acknowledged", aside, acknowledged)
	}
	t.Log("acknowledged:", acknowledged)
}

func TestAFullDiskRaisesAnAlarmAndControlGoesOn(t *testing.T) {
	t.Parallel()
	g := launch(t, countingProject(t))
	expect(t, g.ffb("set Loop.W0 1"), "Loop.W0 = 1")
	limit := func(size uint64) {
		if err := unix.Prlimit(g.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil); err != nil {
			t.Fatal(err)
		}
	}
	go func() { _, _ = io.Copy(io.Discard, g.out) }()
	limit(1)
	expect(t, g.ffb("set Loop.W1 2"), "it has been done, but not saved")
	g.until("status", "_Gateway.HISTORY")
	expect(t, g.ffb("status"), "THE DISK FAILS", "the state cannot be saved")
	for ups := g.ffb("get Loop.Ups"); g.ffb("get Loop.Ups") == ups; {
		time.Sleep(time.Millisecond)
	}
	limit(unix.RLIM_INFINITY)
	g.until("status", "the state is saved")
	g.kill()
	g = launch(t, g.dir)
	expect(t, g.ffb("get Loop.W0 Loop.W1 Loop.MODE_BLK"), "W0 = 1", "W1 = 2", "Auto")
	expect(t, g.ffb("journal _Gateway"), "alarm the state cannot be saved", "alarm_clear")
}

func TestADriveRunsOnAcrossAKillAndAReload(t *testing.T) {
	t.Parallel()
	project := strings.Replace(driveProject, "MAKE", "abb-acs580", 1) + "restart: {resume_within: 1h}\n"
	dir := saved(t, project)
	put(t, dir+"/try.ffb", driveSequence)
	url := "VSD=" + start(t, ffb(t), "emulate", dir).await("VSD ")
	g := launch(t, dir, "--url", url)
	g.await("Finished")
	g.ffb("set Fan.SP 40") // which returns when all is saved
	g.kill()
	g = launch(t, dir, "--url", url)
	steady := func() {
		t.Helper()
		reads := g.ffb("get VSD.COMM.REQUESTS")
		for n, _ := strconv.Atoi(reads); len(reads) > 0; time.Sleep(50 * time.Millisecond) {
			if now, _ := strconv.Atoi(g.ffb("get VSD.COMM.REQUESTS")); now > n+30 {
				break
			}
		}
		expect(t, g.ffb("get Try.Finished Fan.AT_SPEED Fan.RUN VSD.COMM.OUTAGES"), `"Finished" = 1`, "AT_SPEED = 1", "RUN = reverse", "OUTAGES = 0")
	}
	steady()
	edit(t, dir+"/ffb.yaml", "poll: 50ms", "poll: 40ms")
	expect(t, g.ffb("reload"), "change the connection of VSD (it is opened anew) the poll of VSD: 50ms -> 40ms reloaded")
	steady()
	edit(t, dir+"/ffb.yaml", "abb-acs580", "danfoss-fc")
	edit(t, dir+"/ffb.yaml", "REVERSIBLE: on", "REVERSIBLE: on, SP_LO_LIM: 50")
	expect(t, g.ffb("reload"), "Fan is running, so the profile of VSD, Fan.SP_LO_LIM cannot change")
	edit(t, dir+"/ffb.yaml", "  Fan: {type: Drive", "#")
	edit(t, dir+"/ffb.yaml", "  Try:", "#")
	if expect(t, g.ffb("reload"), "the drive Fan is running"); strings.Contains(g.ffb("journal"), "alarm") {
		t.Error(g.ffb("journal"))
	}
	g.interrupt()
	put(t, dir+"/ffb.yaml", project)
	expect(t, launch(t, dir, "--url", url).ffb("status"), "Try in Man", "the stop has sent the drive Fan its stop word")
}

func TestASafeValueThatNoLinkUndoesKeepsSequencesInMan(t *testing.T) {
	t.Parallel()
	_, url := serve(t, "libmodbus", "tcp")
	dir := saved(t, `version: 1
restart: {resume_within: 1h}
devices: {D: {protocol: modbus, url: "`+url+`", timeout: 20s, points: {V: {address: 30, access: readwrite, safe: 0}}}}
blocks: {Open: {source: open.ffb}}`)
	put(t, dir+"/open.ffb", "Sequential Open\nName = Opened  Rise = D.V = 60  Clear = FALSE")
	g := launch(t, dir)
	g.until("get D.V", "60\n")
	g.interrupt()
	expect(t, launch(t, dir).ffb("status"), `Open in Man: "Opened"`, "the stop has set D.V to its safe value")
	out, _ := output(t, ffb(t), "run", dir, "--state", dir+"/state", "--listen", "off")
	expect(t, out, "another ffb is running")
}

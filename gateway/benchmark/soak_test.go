//go:build linux

package benchmark_test

import (
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/playground"
)

var soak = flag.Bool("soak", false, "run the well pad live for 20 minutes, and for a simulated year")

func wellPad(t *testing.T) string {
	if !*soak {
		t.Skip("it takes over an hour; make soak runs it")
	}
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../examples/well-pad")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// flaky leads to a device, and now and then cuts the connection, or swallows all for a while.
func flaky(t *testing.T, place string, rough *atomic.Bool) string {
	taken, stop, err := network.Serve("127.0.0.1:0", func(near net.Conn) {
		far, err := net.Dial("tcp", place)
		if err != nil {
			return
		}
		defer func() { _ = far.Close() }()
		go func() { _, _ = io.Copy(near, far) }()
		for buffer, silentUntil := make([]byte, 512), (time.Time{}); ; {
			n, err := near.Read(buffer)
			switch luck := rand.N(300); {
			case err != nil, rough.Load() && luck == 0:
				return
			case rough.Load() && luck < 8:
				silentUntil = time.Now().Add(rand.N(10 * time.Second))
			case time.Now().After(silentUntil):
				_, _ = far.Write(buffer[:n])
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return taken
}

func TestSoakLive(t *testing.T) {
	dir := wellPad(t)
	var rough atomic.Bool
	args, ways := []string{"run", dir, "--state", dir + "/state", "--listen", "0"}, map[string]string{}
	for _, m := range regexp.MustCompile(`--url (\w+=\w+://)(\S+)`).FindAllStringSubmatch(start(t, ffb(t, "emulate", dir)).await("ffb run "), -1) {
		if ways[m[2]] == "" {
			ways[m[2]] = flaky(t, m[2], &rough)
		}
		args = append(args, "--url", m[1]+ways[m[2]])
	}
	g := start(t, ffb(t, args...))
	url := g.await(" url=")
	g.await("msg=running")
	began := time.Now()
	token, _ := os.ReadFile(scratch + "/config/ffb/token")
	metrics := func() map[string]float64 { // summed over their labels
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/metrics", nil)
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(string(token)))
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = response.Body.Close() }()
		text, _ := io.ReadAll(response.Body)
		sums := map[string]float64{}
		for _, m := range regexp.MustCompile(`(?m)^(\w+)\S* (\S+)$`).FindAllStringSubmatch(string(text), -1) {
			n, _ := strconv.ParseFloat(m[2], 64)
			sums[m[1]] += n
		}
		return sums
	}
	// The least of several looks, in a calm, leaves out garbage and what is under way.
	calm := func() map[string]float64 {
		rough.Store(false)
		defer rough.Store(true)
		time.Sleep(30 * time.Second)
		least := metrics()
		for range 30 {
			time.Sleep(time.Second)
			for name, n := range metrics() {
				least[name] = min(least[name], n)
			}
		}
		return least
	}
	rough.Store(true)
	time.Sleep(2 * time.Minute)
	early := calm()
	time.Sleep(16 * time.Minute)
	late, last := calm(), metrics()
	for name, slack := range map[string]float64{"go_goroutines": 0, "process_open_fds": 2, "go_memstats_next_gc_bytes": 2e6} {
		if t.Logf("%s: %v, and then %v", name, early[name], late[name]); early[name] == 0 || late[name] > early[name]+slack {
			t.Errorf("%s has grown", name)
		}
	}
	cycles, due := last["ffb_cycle_seconds_count"]+last["ffb_cycle_overruns_total"], time.Since(began).Seconds()/2
	if t.Logf("%v cycles of %.1f, %v outages, %v devices up", cycles, due, last["ffb_device_outages_total"], late["ffb_device_up"]); math.Abs(cycles-due) > 1.5 || last["ffb_device_outages_total"] < 20 {
		t.Error("the cycle has drifted, or the devices have hardly dropped")
	}
}

// heapWatch notes the live heap at every 200th write of the timeline.
type heapWatch struct {
	writes int
	heaps  []uint64
}

func (h *heapWatch) Write(b []byte) (int, error) {
	if h.writes++; h.writes%200 == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		h.heaps = append(h.heaps, stats.HeapAlloc)
	}
	return len(b), nil
}

func TestSoakYear(t *testing.T) {
	dir := wellPad(t)
	yaml, _ := os.ReadFile(dir + "/ffb.yaml")
	for name, text := range map[string]string{
		"ffb.yaml": strings.Replace(string(yaml), "blocks:\n", "blocks:\n  Clock: {source: clock.ffb}\n", 1),
		// A step lasts its time and no more, so each hour's count must fall on the hour.
		"clock.ffb":     "Sequential Clock\n  Output Hours, Total\nName = Hour  On = Total = Total + dt  Clear = ontime >= 1h  Fall = Hours = Hours + 1",
		"year.scenario": "Scenario a year\n  never alarm\n  run 365d\n  expect Clock.Hours == 8760 AND Clock.Total == 365 * 86400 AND clock == 0\n  expect Pad.Day >= 365",
	} {
		_ = os.WriteFile(dir+"/"+name, []byte(text), 0o600)
	}
	p, err := project.Load(dir, project.Options{Purpose: project.DryRun})
	watch := new(heapWatch)
	if err == nil {
		err = playground.Simulate(t.Context(), p, playground.SimOptions{Run: "a year", Open: func() (trace.Output, error) { return trace.Output{Timeline: watch}, nil }})
	}
	if err != nil || len(watch.heaps) < 10 {
		t.Fatal(err, watch.writes)
	}
	early, late := slices.Min(watch.heaps[1:4]), slices.Min(watch.heaps[len(watch.heaps)-3:])
	if t.Logf("the heap holds %d bytes, and then %d", early, late); late > early+1e6 {
		t.Error("it has grown")
	}
}

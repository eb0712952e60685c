//go:build linux

package benchmark_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/remote"
)

const span = 15 * time.Second

// Each valve feeds its own transmitter through a filter, so every loop keeps moving.
func BenchmarkTenThousandLoops(b *testing.B) {
	for name, recorder := range map[string]string{"bare": "recorder: off\n", "recorded-and-saved": ""} {
		b.Run(name, func(b *testing.B) {
			dir := saved(b, "version: 1\n"+recorder+loops(10_000, "FV#.OUT"))
			command := ffb(b, "run", dir, "--listen", "0")
			if recorder == "" {
				command.Args = append(command.Args, "--state", dir+"/state")
			}
			began := time.Now()
			g := start(b, command)
			g.await("msg=running")
			b.ReportMetric(time.Since(began).Seconds(), "s-to-load")
			time.Sleep(3 * time.Second)
			b.ReportMetric(g.busy(func() { time.Sleep(span) }), "%-of-a-core")
			b.ReportMetric(g.megabytes("VmRSS"), "MB")
			b.ReportMetric(g.megabytes("VmHWM"), "MB-at-most")
		})
	}
}

// A write is timed from the client's request to its arrival at the device.
func BenchmarkAHundredThousandFloats(b *testing.B) {
	const floats, perRequest = 10_000, 62
	m := newMeter(b)
	dir := saved(b, "version: 1\n"+m.device(floats))
	g := start(b, ffb(b, "run", dir, "--listen", "0", "--state", dir+"/state"))
	client := remote.Gateway{Server: g.await(" url="), Out: io.Discard}
	g.await("msg=running")
	requests := func() float64 {
		var out strings.Builder
		var answer struct{ Values []struct{ Value float64 } }
		if err := (remote.Gateway{Server: client.Server, JSON: true, Out: &out}).Get(b.Context(), []string{"D.COMM.REQUESTS"}); err != nil || json.Unmarshal([]byte(out.String()), &answer) != nil {
			b.Fatal(err)
		}
		return answer.Values[0].Value
	}
	time.Sleep(2 * time.Second)
	before := requests()
	b.ReportMetric(g.busy(func() { time.Sleep(span) }), "%-of-a-core")
	b.ReportMetric((requests()-before)/(floats/perRequest+1)*floats/span.Seconds(), "floats/s")
	var delays []time.Duration
	for i := range 200 {
		time.Sleep(rand.N(50 * time.Millisecond))
		began := time.Now()
		if err := client.Set(b.Context(), "D.W", fmt.Sprint(i)); err != nil {
			b.Fatal(err)
		}
		delays = append(delays, (<-m.written).Sub(began))
	}
	b.ReportMetric(percentile(delays, 50), "ms/write-p50")
	b.ReportMetric(percentile(delays, 100), "ms/write-max")
	b.ReportMetric(g.megabytes("VmHWM"), "MB-at-most")
}

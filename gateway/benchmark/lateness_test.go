//go:build linux

package benchmark_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/playground/web"
)

// roleVariable has this program be a bare ticker, or the gateway of a project that tells how late each cycle was.
const (
	roleVariable = "FFB_BENCHMARK_ROLE"
	period       = 10 * time.Millisecond
	cycles       = 4000
)

func play(role string) {
	late := make([]time.Duration, 0, cycles+1)
	if role == "ticker" {
		began := time.Now()
		for ticker, due := time.NewTicker(period), period; len(late) < cycles; due = time.Since(began).Truncate(period) + period {
			<-ticker.C
			late = append(late, time.Since(began)-due)
		}
	} else if err := runGateway(role, func(_, l time.Duration) { late = append(late, l) }); err != nil {
		panic(err)
	}
	fmt.Println("p99", percentile(late, 99))
}

func runGateway(dir string, observe func(took, late time.Duration)) error {
	p, err := project.Load(dir, project.Options{})
	if err != nil {
		return err
	}
	kept, err := store.Open(dir+"/state", false)
	if err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	h := host.New(p, kept, log)
	if _, err := api.Serve(h, api.Settings{Listen: "0"}, func(w api.Window) http.Handler { return web.Operator(gateway.Window(w)) }, log); err != nil {
		return err
	}
	h.Observe = observe
	return h.Run(context.Background(), new(cycles*period), trace.Output{})
}

// The gateway polls 1,000 floats into 100 loops and records them. Each client asks as the page does: for 60 values twice a second, and for a trend every 2 s.
func BenchmarkLateness(b *testing.B) {
	as := func(role string) *process {
		command := exec.CommandContext(b.Context(), os.Args[0])
		command.Env = append(os.Environ(), roleVariable+"="+role)
		return start(b, command)
	}
	g := as(saved(b, "version: 1\nperiod: 10ms\n"+newMeter(b).device(1000)+loops(100, "D.P#")))
	url := g.await(" url=")
	g.await("msg=running")
	ticker := as("ticker")
	token, _ := os.ReadFile(scratch + "/config/ffb/token")
	get := func(path string) bool {
		request, _ := http.NewRequestWithContext(b.Context(), http.MethodGet, url+path, nil)
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(string(token)))
		response, err := http.DefaultClient.Do(request)
		if err == nil {
			_, _ = io.Copy(io.Discard, response.Body)
			_ = response.Body.Close()
		}
		return err == nil && response.StatusCode == http.StatusOK
	}
	http.DefaultTransport.(*http.Transport).MaxIdleConnsPerHost = 20
	frame := "/page/frame?" + repeated(20, func(i int) string { return fmt.Sprintf("name=FC%d.SP&name=FC%[1]d.PV&name=FC%[1]d.OUT&", i) })
	if !get(frame) {
		b.Fatal("the page is not served")
	}
	for range 20 {
		go func() {
			time.Sleep(rand.N(2 * time.Second))
			for i := 0; b.Context().Err() == nil; i++ {
				if get(frame); i%4 == 0 {
					get("/page/trend?span=600&name=FT0.OUT&name=FC0.OUT&name=FC0.SP")
				}
				time.Sleep(500 * time.Millisecond)
			}
		}()
	}
	ours, _ := strconv.ParseFloat(g.await("p99 "), 64)
	bare, _ := strconv.ParseFloat(ticker.await("p99 "), 64)
	b.ReportMetric(ours, "ms/p99")
	b.ReportMetric(bare, "ms/ticker-p99")
	b.ReportMetric(ours/bare, "x-ticker")
}

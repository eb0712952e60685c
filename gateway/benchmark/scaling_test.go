//go:build linux

package benchmark_test

import (
	"fmt"
	"math"
	"os"
	"syscall"
	"testing"
)

// BenchmarkScaling runs commands on inputs of one size and of ten times that, and gives the ratios of their least processor time and peak memory.
func BenchmarkScaling(b *testing.B) {
	m := &meter{url: "tcp://127.0.0.1:5020"}
	steps := func(n int) map[string]string {
		return map[string]string{"ffb.yaml": "version: 1\nblocks: {Long: {source: a.ffb}}", "a.ffb": "Sequential Long\n  Output Valve\n  Variable Level, Stop\n  Abort = S0 IF Stop\n" +
			repeated(n, func(i int) string {
				return fmt.Sprintf("Name = S%d  Watchdog = 5m  Rise = Valve = %d  Clear = Level > %[1]d OR ontime > 1s\n", i, i%100)
			})}
	}
	blocks := func(n int) map[string]string {
		return map[string]string{"ffb.yaml": "version: 1\n" + loops(n, "FV#.OUT")}
	}
	points := func(n int) map[string]string { return map[string]string{"ffb.yaml": "version: 1\n" + m.device(n)} }
	with := func(name, head string, line func(int) string) func(int) map[string]string {
		return func(n int) map[string]string { files := steps(2); files[name] = head + repeated(n, line); return files }
	}
	for _, c := range []struct {
		name    string
		size    int
		files   func(int) map[string]string
		command []string
	}{
		{"blocks/sim", 1000, blocks, []string{"sim", "--for", "10s"}},
		{"blocks/check", 1000, blocks, []string{"check"}},
		{"steps/sim", 1000, steps, []string{"sim", "--for", "10s"}},
		{"steps/check", 1000, steps, []string{"check"}},
		{"steps/fmt", 1000, steps, []string{"fmt"}},
		{"points/sim", 3000, points, []string{"sim", "--for", "10s"}},
		{"points/check", 3000, points, []string{"check"}},
		{"map", 3000, with("map.csv", "name,table,address,type\n", func(i int) string { return fmt.Sprintf("Flow %d,input,%d,float32\n", i, 2*i) }), []string{"map", "map.csv", "--addresses", "zero-based"}},
		{"scenario", 5000, with("a.scenario", "", func(i int) string { return fmt.Sprintf("set Long.Level = %d\nexpect Long.Level >= 0\n", i) }), []string{"test"}},
		{"inputs", 50_000, with("in.csv", "time,Long.Level\n", func(i int) string { return fmt.Sprintf("%d.%d,0\n", i/10, i%10) }), []string{"sim", "--inputs", "in.csv", "--watch", "Long.Valve"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var cpu, memory [2]float64
			for i, size := range []int{c.size, 10 * c.size} {
				dir := b.TempDir()
				cpu[i], memory[i] = math.Inf(1), math.Inf(1)
				for range 5 {
					for name, text := range c.files(size) {
						_ = os.WriteFile(dir+"/"+name, []byte(text), 0o600)
					}
					command := ffb(b, c.command...)
					command.Dir = dir
					if err := command.Run(); err != nil {
						b.Fatal(err)
					}
					used := command.ProcessState
					cpu[i], memory[i] = min(cpu[i], (used.UserTime()+used.SystemTime()).Seconds()), min(memory[i], float64(used.SysUsage().(*syscall.Rusage).Maxrss))
				}
			}
			b.ReportMetric(cpu[1], "s-at-10x")
			b.ReportMetric(cpu[1]/cpu[0], "x-time")
			b.ReportMetric(memory[1]/memory[0], "x-memory")
		})
	}
}

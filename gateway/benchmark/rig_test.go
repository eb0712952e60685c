//go:build linux

// Package benchmark_test measures a whole gateway, as a process of its own. docs/figures.md has the targets and the results.
package benchmark_test

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"math"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
)

var scratch string

func TestMain(m *testing.M) {
	if role := os.Getenv(roleVariable); role != "" {
		play(role)
		return
	}
	scratch, _ = os.MkdirTemp("", "benchmark")
	_ = os.Setenv("XDG_CONFIG_HOME", scratch+"/config")
	m.Run()
	_ = os.RemoveAll(scratch)
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", scratch+"/ffb", "../../cmd/ffb").CombinedOutput()
})

func ffb(b testing.TB, args ...string) *exec.Cmd {
	if out, err := build(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	return exec.CommandContext(b.Context(), scratch+"/ffb", args...)
}

func saved(b testing.TB, project string) string {
	dir := b.TempDir()
	if err := os.WriteFile(dir+"/ffb.yaml", []byte(project), 0o600); err != nil {
		b.Fatal(err)
	}
	return dir
}

type process struct {
	testing.TB
	cmd   *exec.Cmd
	lines chan string
}

func start(b testing.TB, cmd *exec.Cmd) *process {
	p := &process{b, cmd, make(chan string, 1000)}
	out, err := cmd.StdoutPipe()
	if cmd.Stderr = cmd.Stdout; err == nil {
		err = cmd.Start()
	}
	if err != nil {
		b.Fatal(err)
	}
	go func() {
		defer close(p.lines)
		for lines := bufio.NewScanner(out); lines.Scan(); {
			if !timeline.MatchString(lines.Text()) && len(p.lines) < cap(p.lines) {
				p.lines <- lines.Text()
			}
		}
	}()
	b.Cleanup(p.kill)
	return p
}

var timeline = regexp.MustCompile(`^\d+:\d\d:`)

func (p *process) kill() { _, _ = p.cmd.Process.Kill(), p.cmd.Wait() }

// await returns what follows text in the next line that holds it.
func (p *process) await(text string) string {
	var seen []string
	for line := range p.lines {
		if _, rest, found := strings.Cut(line, text); found {
			return rest
		}
		seen = append(seen, line)
	}
	p.Fatalf("it ended without %q:\n%s", text, strings.Join(seen, "\n"))
	return ""
}

func (p *process) proc(name string) string {
	data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, name))
	return string(data)
}

// busy returns the part of one core, in percent, that the process uses while work goes on.
func (p *process) busy(work func()) float64 {
	ticks := func() (n float64) { // of 10 ms
		for _, field := range strings.Fields(p.proc("stat"))[13:15] {
			part, _ := strconv.ParseFloat(field, 64)
			n += part
		}
		return n
	}
	before, began := ticks(), time.Now()
	work()
	return (ticks() - before) / time.Since(began).Seconds()
}

// megabytes reads VmRSS, or VmHWM for its peak.
func (p *process) megabytes(name string) float64 {
	_, rest, _ := strings.Cut(p.proc("status"), name+":")
	kibibytes, _ := strconv.ParseFloat(strings.Fields(rest)[0], 64)
	return kibibytes * 1024 / 1e6
}

func percentile(times []time.Duration, p int) float64 {
	slices.Sort(times)
	return times[(len(times)-1)*p/100].Seconds() * 1000
}

// A meter is a Modbus device whose every float is another at each read. It tells when it is written.
type meter struct {
	modbus.RequestHandler
	url     string
	written chan time.Time
}

func newMeter(b testing.TB) *meter {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	m := &meter{url: "tcp://" + free.Addr().String(), written: make(chan time.Time, 100)}
	_ = free.Close()
	server, _ := modbus.NewServer(&modbus.ServerConfiguration{URL: m.url, Logger: log.New(io.Discard, "", 0)}, m)
	if err := server.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = server.Stop() })
	return m
}

func (m *meter) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	words, phase := make([]uint16, r.Quantity), float64(time.Now().UnixMicro()%1e9)/1e7
	for i := 0; i+1 < len(words); i += 2 {
		bits := math.Float32bits(float32(50 + 10*math.Sin(phase+float64(int(r.Addr)+i))))
		words[i], words[i+1] = uint16(bits>>16), uint16(bits)
	}
	return words, nil
}

func (m *meter) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	if r.IsWrite && len(m.written) < cap(m.written) {
		m.written <- time.Now()
	}
	return make([]uint16, r.Quantity), nil
}

// device describes the meter with so many floats, and a register W to write.
func (m *meter) device(floats int) string {
	return fmt.Sprintf("devices:\n  D:\n    protocol: modbus\n    url: %s\n    poll: 100ms\n    points:\n      W: {address: 0, access: write}\n", m.url) +
		repeated(floats, func(i int) string {
			return fmt.Sprintf("      P%d: {table: input, address: %d, type: float32}\n", i, 2*i)
		})
}

func repeated(count int, line func(int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(line(i))
	}
	return text.String()
}

// loops gives each AI its input, in which # stands for its number.
func loops(count int, input string) string {
	return "blocks:\n" + repeated(count, func(i int) string {
		return strings.ReplaceAll(`  FT#: {type: AI, links: {IN: `+input+`}, params: {PV_FTIME: 20s, HI_LIM: 90}}
  FC#: {type: PID, mode: Auto, links: {IN: FT#.OUT}, params: {GAIN: 0.5, RESET: 30s, SP: 50}}
  FV#: {type: AO, mode: Cas, links: {CAS_IN: FC#.OUT}}
`, "#", strconv.Itoa(i))
	})
}

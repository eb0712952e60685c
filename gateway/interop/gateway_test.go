package interop_test

import (
	"os"
	"strings"
	"testing"
	"time"
)

// A gateway is ffb run, with its state in the project's folder.
type gateway struct {
	*process
	dir, url string
}

func launch(t testing.TB, dir string, args ...string) *gateway {
	p := start(t, ffb(t), append([]string{"run", dir, "--state", dir + "/state", "--listen", "0"}, args...)...)
	return &gateway{p, dir, p.await(" url=")}
}

// kill gives it no chance to save anything.
func (g *gateway) kill() { _, _ = g.Process.Kill(), g.Wait() }

// ffb runs a command against the gateway, and returns all that it writes.
func (g *gateway) ffb(command string) string {
	out, _ := output(g.TB, ffb(g.TB), append(strings.Fields(command), "--server", g.url)...)
	return out
}

// until repeats a command until it writes text.
func (g *gateway) until(command, text string) {
	g.Helper()
	for began := time.Now(); !strings.Contains(g.ffb(command)+"\n", text); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > patience/2 {
			g.Fatalf("ffb %s never wrote %q, but %s\n%s", command, text, g.ffb(command), g.ffb("journal"))
		}
	}
}

func put(t testing.TB, name, text string) {
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func edit(t testing.TB, name, from, to string) {
	data, _ := os.ReadFile(name)
	if !strings.Contains(string(data), from) {
		t.Fatalf("%s lacks %q", name, from)
	}
	put(t, name, strings.Replace(string(data), from, to, 1))
}

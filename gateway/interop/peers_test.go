// Package interop_test runs the ffb command against independent programs.
package interop_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience only ends a test that hangs.
const patience = 2 * time.Minute

var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "interop"); err != nil {
		panic(err)
	}
	_ = os.Setenv("XDG_CONFIG_HOME", scratch+"/config") // for the certificate and the token that ffb makes
	m.Run()
	_ = os.RemoveAll(scratch)
}

func built(name string, command func(target string) *exec.Cmd) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		target := filepath.Join(scratch, name)
		if out, err := command(target).CombinedOutput(); err != nil {
			return "", fmt.Errorf("%w: %s", err, out)
		}
		return target, nil
	})
}

var (
	ownProgram = built("ffb", func(target string) *exec.Cmd { return exec.Command("go", "build", "-o", target, "../../cmd/ffb") })
	libmodbus  = built("libmodbus", func(target string) *exec.Cmd {
		return exec.Command("cc", "-O2", "-o", target, "testdata/libmodbus_peer.c", "-lmodbus")
	})
	python = sync.OnceValues(func() (name string, err error) {
		for _, name = range []string{"/usr/bin/python3", "python3"} {
			if err = exec.Command(name, "-c", "import pymodbus.server.async_io, serial_asyncio").Run(); err == nil {
				break
			}
		}
		return name, err
	})
)

func ffb(t testing.TB) string {
	path, err := ownProgram()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func need(t testing.TB, debianPackages string, find func() (string, error)) string {
	t.Helper()
	path, err := find()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("install %s: %v", debianPackages, err)
	} else if err != nil {
		t.Skipf("install %s: %v", debianPackages, err)
	}
	return path
}

func tool(t testing.TB, name string) string {
	return need(t, name, func() (string, error) { return exec.LookPath(name) })
}

// A process is a program whose output, of both streams, is read line by line.
type process struct {
	testing.TB
	*exec.Cmd
	out   io.Reader
	lines *bufio.Scanner
	seen  []string
}

func start(t testing.TB, name string, args ...string) *process {
	// Not the test's own context, which would end a pseudo-terminal before its client. That could then open another test's, which has got its number.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), patience)
	p := &process{TB: t, Cmd: exec.CommandContext(ctx, name, args...)}
	out, err := p.StdoutPipe()
	if p.Stderr = p.Stdout; err == nil {
		err = p.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	p.out, p.lines = out, bufio.NewScanner(out)
	t.Cleanup(func() { cancel(); _ = p.Wait() })
	return p
}

// await returns what follows text in the next line that holds it.
func (p *process) await(text string) string {
	p.Helper()
	for p.lines.Scan() {
		p.seen = append(p.seen, p.lines.Text())
		if _, rest, found := strings.Cut(p.lines.Text(), text); found {
			return rest
		}
	}
	p.Fatalf("%s ended without %q:\n%s", p.Path, text, strings.Join(p.seen, "\n"))
	return ""
}

// interrupt expects a clean end.
func (p *process) interrupt() {
	p.Helper()
	_ = p.Process.Signal(os.Interrupt)
	for p.lines.Scan() {
		p.seen = append(p.seen, p.lines.Text())
	}
	if err := p.Wait(); err != nil {
		p.Fatalf("%v:\n%s", err, strings.Join(p.seen, "\n"))
	}
}

// serve starts a peer's server, and returns its URL.
func serve(t testing.TB, peer, transport string) (server *process, url string) {
	near, far := "", "-"
	if transport == "rtu" {
		dir := t.TempDir()
		near, far = dir+"/near", dir+"/far"
		start(t, tool(t, "socat"), "-d", "-d", "pty,raw,echo=0,link="+near, "pty,raw,echo=0,link="+far).await("starting data transfer")
	}
	if peer == "pymodbus" {
		server = start(t, need(t, "python3-pymodbus and python3-serial-asyncio", python), "testdata/pymodbus_server.py", transport, far)
	} else {
		server = start(t, need(t, "gcc and libmodbus-dev", libmodbus), transport, far)
	}
	if port := server.await("ready "); transport != "rtu" {
		near = "127.0.0.1:" + port
	}
	return server, transport + "://" + near
}

func output(t testing.TB, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	out, err := exec.CommandContext(ctx, name, args...).CombinedOutput()
	return strings.Join(strings.Fields(string(out)), " "), err
}

// printed returns what ffb writes to its standard output.
func printed(t testing.TB, args ...string) string {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, ffb(t), args...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

// saved returns the folder of a project.
func saved(t testing.TB, project string) string {
	dir := t.TempDir()
	if err := os.WriteFile(dir+"/ffb.yaml", []byte(project), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func expect(t testing.TB, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in:\n%s", part, got)
		}
	}
}

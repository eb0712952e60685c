package interop_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/network"
)

func node(t testing.TB) string {
	return need(t, "Node.js, and run npm ci in gateway/interop/testdata/node", func() (string, error) {
		if _, err := os.Stat("testdata/node/node_modules/node-opcua"); err != nil {
			return "", err
		}
		return exec.LookPath("node")
	})
}

// A plc is node-opcua's server, behind a cable that keeps its port across restarts and can be cut.
type plc struct {
	*testing.T
	dir, url, fingerprint string
	server                *exec.Cmd
	scripts               io.Writer
	answers               chan string

	mu     sync.Mutex
	target string
	isCut  bool
	log    []string
}

func newPLC(t *testing.T, settings string) *plc {
	p := &plc{T: t, dir: t.TempDir()}
	address, stop, err := network.Serve("127.0.0.1:0", p.relay)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	p.url = "opc.tcp://" + address
	p.start(settings)
	return p
}

func (p *plc) start(settings string) {
	server := exec.CommandContext(p.Context(), node(p), "testdata/node/server.js", p.dir, settings)
	p.scripts, _ = server.StdinPipe()
	out, _ := server.StdoutPipe()
	server.Stderr = server.Stdout
	if err := server.Start(); err != nil {
		p.Fatal(err)
	}
	p.Cleanup(func() { _ = server.Wait() })
	answers := make(chan string, 1)
	go func() {
		defer close(answers)
		for lines := bufio.NewScanner(out); lines.Scan(); {
			p.change(func() { p.log = append(p.log, lines.Text()) })
			if word, rest, _ := strings.Cut(lines.Text(), " "); word == "ready" || word == "done" {
				answers <- rest
			}
		}
	}()
	p.server, p.answers = server, answers
	port, fingerprint, _ := strings.Cut(p.answer(), " ")
	p.change(func() { p.target, p.fingerprint = "127.0.0.1:"+port, fingerprint })
}

func (p *plc) answer() string {
	answer, alive := <-p.answers
	if !alive {
		p.Fatalf("the server has ended:\n%s", p.logged())
	}
	return answer
}

func (p *plc) kill() {
	p.change(func() { p.target = "" })
	_ = p.server.Process.Kill()
}

func (p *plc) do(script string) string {
	fmt.Fprintln(p.scripts, script)
	return p.answer()
}

func (p *plc) change(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
}

func (p *plc) logged() (log string) {
	p.change(func() { log = strings.Join(p.log, "\n") })
	return log
}

func (p *plc) cut(cut bool) { p.change(func() { p.isCut = cut }) }

// relay lets nothing through once it has met a cut, not even the end of a connection.
func (p *plc) relay(near net.Conn) {
	var target string
	if p.change(func() { target = p.target }); target == "" {
		return
	}
	far, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	pass := func(from, to net.Conn) {
		for b, cut := make([]byte, 1<<16), false; ; {
			n, err := from.Read(b)
			if p.change(func() { cut = cut || p.isCut }); !cut {
				_, _ = to.Write(b[:n])
			}
			if err != nil && (!cut || to == far) {
				_ = to.Close()
			}
			if err != nil {
				return
			}
		}
	}
	go pass(far, near)
	pass(near, far)
}

// rig loads devices like "D: {AT, security: none}".
func (p *plc) rig(devices string) *devicetest.Rig {
	at := fmt.Sprintf("protocol: opcua, url: %q, poll: 50ms,", p.url)
	return devicetest.New(p.T, p.dir, "devices: {"+strings.NewReplacer("AT,", at, "PIN", p.fingerprint).Replace(devices)+"}")
}

func (p *plc) write(name, text string) {
	if err := os.WriteFile(p.dir+"/"+name, []byte(text), 0o600); err != nil {
		p.Fatal(err)
	}
}

package interop_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// helperOf returns a gateway's only child.
func helperOf(g *gateway) int {
	all, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, name := range all {
		if status, _ := os.ReadFile(name); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", g.Process.Pid)) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(name)))
			return id
		}
	}
	g.Fatal("the gateway has no helper")
	return g.Process.Pid
}

func TestOPCUAHelpersLiveAndEndWithTheirGateway(t *testing.T) {
	t.Parallel()
	p := newPLC(t, "{}")
	dir := saved(t, fmt.Sprintf(`version: 1
devices: {D: {protocol: opcua, url: %q, security: none, timeout: 1m, points: {SPEED: {node: "ns=2;s=Speed", access: readwrite, safe: 7}}}}`, p.url))
	running := func() (*gateway, int) {
		g := launch(t, dir)
		g.until("get D.COMM.OK", "1\n")
		return g, helperOf(g)
	}
	noSessions := func() bool { return p.do("return server.currentSessionCount") == "0" }

	g, helper := running()
	g.kill()
	eventually(t, "the helper of a killed gateway closed its session", noSessions)
	if lapsed := p.do("return server.engine.sessionTimeoutCount"); lapsed != "0" {
		t.Errorf("%s sessions were left to lapse", lapsed)
	}
	eventually(t, "it ended", func() bool {
		arguments, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", helper))
		return len(arguments) == 0
	})

	g, helper = running()
	_ = syscall.Kill(helper, syscall.SIGKILL)
	g.until("journal", "has ended (signal: killed)")
	g.until("get D.COMM.OK", "1\n")

	// A terminal and systemd signal every process of the group.
	helper = helperOf(g)
	_ = syscall.Kill(helper, syscall.SIGINT)
	_ = syscall.Kill(helper, syscall.SIGTERM)
	g.interrupt()
	if got := p.do("return nodes.Speed.readValue().value.value"); got != "7" {
		t.Errorf("the stop has left %s in place of the safe value", got)
	}
}

package interop_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// runSequence takes testdata's sequence to its end, and checks what ffb read and what the server was sent.
func runSequence(t *testing.T, server *process, project, url string) {
	trace := t.TempDir() + "/trace.csv"
	run := start(t, ffb(t), "run", project, "--url", "D="+url, "--trace", trace)
	run.await("Ramp")
	_ = run.Process.Signal(syscall.SIGHUP) // as from a closed terminal
	run.await("Finished")
	run.interrupt()
	expect(t, strings.Join(run.seen, "\n"), "cannot read MISSING: exception 02 at input register 2 (wire address)", "overruns=")

	data, _ := os.ReadFile(trace)
	rows := strings.Split(strings.TrimSpace(string(data)), "\n")
	names, cells := strings.Split(rows[0], ","), strings.Split(rows[len(rows)-1], ",")
	for name, want := range map[string]string{
		"INT": "-10.3", "ABCD": "-273.25", "CDAB": "-273.25", "BADC": "-273.25", "DCBA": "-273.25", "UINT32": "4000000000", "INT64": "-5000000000000",
		"DOUBLE": "1234.5678", "LABEL": "'Pump 7", "BIT": "1", "FIELD": "10", "SENTINEL": "bad", "NAN": "bad", "LAST": "9", "IN1": "12",
		"MISSING": "bad", "LAMP": "1", "SWITCH": "1", "VALVE": "60",
	} {
		if got := cells[slices.Index(names, "D."+name)]; got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}

	for sent := ""; sent != "10"; { // the safe value comes last
		sent = server.await("holding 30 ")
	}
	expect(t, strings.Join(server.seen, "\n"), "coil 0 1", fmt.Sprint("holding 31 ", 0xF0F1), fmt.Sprint("holding 32 0\nholding 33 ", 0x3FC0))
	var ramp []int
	for _, line := range server.seen[:len(server.seen)-1] {
		var n int
		if _, err := fmt.Sscanf(line, "holding 30 %d", &n); err == nil {
			ramp = append(ramp, n)
		}
	}
	if len(ramp) < 3 || !slices.IsSorted(ramp) || ramp[0] < 200 || ramp[len(ramp)-1] != 600 {
		t.Errorf("the valve's register, which held 200, went through %v", ramp)
	}
}

func TestASequenceRunsAgainstEachPeer(t *testing.T) {
	for _, pair := range []string{"pymodbus tcp", "pymodbus rtu", "pymodbus udp", "pymodbus rtuovertcp", "libmodbus tcp", "libmodbus rtu"} {
		t.Run(pair, func(t *testing.T) {
			t.Parallel()
			peer, transport, _ := strings.Cut(pair, " ")
			server, url := serve(t, peer, transport)
			runSequence(t, server, "testdata", url)
		})
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	server, plain := serve(t, "pymodbus", "tcp")
	dir := t.TempDir()
	for _, name := range []string{"server", "client"} {
		if out, err := output(t, tool(t, "openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN="+name,
			"-addext", "subjectAltName=IP:127.0.0.1", "-keyout", dir+"/"+name+".key", "-out", dir+"/"+name+".pem"); err != nil {
			t.Fatal(out)
		}
	}
	front := start(t, tool(t, "socat"), "-d", "-d",
		fmt.Sprintf("openssl-listen:0,bind=127.0.0.1,fork,cert=%[1]s/server.pem,key=%[1]s/server.key,cafile=%[1]s/client.pem", dir), strings.Replace(plain, "//", "", 1))
	url := "tcp+tls://" + front.await("listening on AF=2 ")

	out, _ := output(t, ffb(t), "probe", url, "--cert", dir+"/client.pem", "--key", dir+"/client.key", "--ca", dir+"/client.pem")
	expect(t, out, "is not trusted")

	project, _ := os.ReadFile("testdata/ffb.yaml")
	sequence, _ := os.ReadFile("testdata/open.ffb")
	project = []byte(strings.Replace(string(project), "unit: 7", "unit: 7\n    tls: {cert: client.pem, key: client.key, ca: server.pem}", 1))
	if os.WriteFile(dir+"/ffb.yaml", project, 0o600) != nil || os.WriteFile(dir+"/open.ffb", sequence, 0o600) != nil {
		t.Fatal("the project cannot be written")
	}
	runSequence(t, server, dir, url)
}

func TestAKilledServersPointsGoBad(t *testing.T) {
	t.Parallel()
	server, url := serve(t, "libmodbus", "tcp")
	run := start(t, ffb(t), "run", "testdata", "--url", "D="+url, "--watch", "D.INT,D.COMM.OK")
	run.await(",-10.3,1")
	_ = server.Process.Kill()
	run.await(",bad,0")
	_ = run.Process.Signal(os.Interrupt)
	run.await("D.VALVE did not get its safe value")
}

func TestShutdownHoldSendsNoSafeValueAndFunction16CanBeChosen(t *testing.T) {
	t.Parallel()
	server, url := serve(t, "libmodbus", "tcp")
	relay := start(t, tool(t, "socat"), "-d", "-d", "-x", "tcp-listen:0,bind=127.0.0.1", strings.Replace(url, "//", "", 1))
	project := t.TempDir() + "/ffb.yaml"
	if err := os.WriteFile(project, fmt.Appendf(nil, `version: 1
devices:
  D: {protocol: modbus, url: "tcp://%s", timeout: 20s, shutdown: hold, write_function: 16, points: {V: {address: 30, access: readwrite, safe: 1}}}
blocks:
  Valve: {type: AO, channel: D.V, params: {SP: 77}}`, relay.await("listening on AF=2 ")), 0o600); err != nil {
		t.Fatal(err)
	}
	run := start(t, ffb(t), "run", project)
	server.await("holding 30 77")
	relay.await("01 10 00 1e 00 01 02 00 4d")
	run.interrupt()
	out, _ := output(t, ffb(t), "probe", url, "--address", "30", "--count", "1", "--timeout", "20s")
	expect(t, out, "30 40031 77 ")
}

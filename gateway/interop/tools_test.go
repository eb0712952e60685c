package interop_test

import (
	"os"
	"strings"
	"testing"
)

func TestProbe(t *testing.T) {
	t.Parallel()
	server, url := serve(t, "pymodbus", "rtu")
	probe := func(args ...string) string {
		out, _ := output(t, ffb(t), append([]string{"probe", url, "--baud", "115200", "--parity", "N"}, args...)...)
		return out
	}
	expect(t, probe("--unit", "7", "--timeout", "20s", "--count", "32"), "0 40001 65413 34303 -123 -31233 0xFF85", "1 40002 -273.25 ",
		"9 40010 4000000000 ", " -5000000000000 ", "15 40016 1234.5678 ", "01110101 Pu", "27 40028 refused", "30 40031 200 ", "exception 02")
	expect(t, probe("--unit", "7", "--timeout", "20s", "--register", "10002", "--count", "1"), "1 10002 1")
	if out := probe("--unit", "6", "--scan-to", "8", "--timeout", "2s"); strings.Count(out, "answers") != 1 || !strings.Contains(out, "unit 7 answers") {
		t.Errorf("the scan gives: %s", out)
	}
	_ = server.Process.Kill()
	for server.lines.Scan() {
		if line := server.lines.Text(); strings.HasPrefix(line, "holding") || strings.HasPrefix(line, "coil") {
			t.Errorf("the probe wrote: %s", line)
		}
	}
}

const emulatedProject = `version: 1
devices:
  Line: &device
    protocol: modbus
    url: rtu:///dev/nowhere
    unit: 3
    points:
      LEVEL: {table: input, address: 4, type: float32}
      SP:    {address: 9, type: int16, scale: 0.1, access: write}
      HIGH:  {table: discrete, address: 2}
  Net: {<<: *device, url: "tcp://plant.invalid"}
simulation:
  points:
    Line.LEVEL: {from: Line.SP, scale: 2}
    Line.HIGH: on
    Net.LEVEL: {from: Net.SP, scale: 2}
    Net.HIGH: on
`

func TestMbpollReadsAndWritesTheEmulator(t *testing.T) {
	t.Parallel()
	mbpoll := tool(t, "mbpoll")
	emulator := start(t, ffb(t), "emulate", saved(t, emulatedProject))
	path, port := emulator.await("Line rtu://"), emulator.await("Net tcp://127.0.0.1:")
	for _, place := range []string{"-m rtu -P none " + path, "-p " + port + " 127.0.0.1"} {
		poll := func(args string) string {
			out, _ := output(t, mbpoll, strings.Fields("-1 -0 -o 10 -a 3 "+strings.Replace(args, "PLACE", place, 1))...)
			return out
		}
		expect(t, poll("-r 9 PLACE 215"), "Written 1")
		expect(t, poll("-r 4 -t 3:float -B PLACE"), "[4]: 43")
		expect(t, poll("-r 2 -t 1 PLACE"), "[2]: 1")
		expect(t, poll("-r 100 PLACE"), "Illegal data address")
	}
	emulator.interrupt()
}

const driveProject = `version: 1
period: 50ms
devices:
  VSD: {protocol: modbus, url: "rtu:///dev/nowhere", baud: 115200, poll: 50ms, timeout: 10s, profile: MAKE}
blocks:
  Fan: {type: Drive, channel: VSD, params: {REVERSIBLE: on, START_TIME: 2m}}
  Try: {source: try.ffb}
simulation:
  models:
    VSD_SIM: {params: {RAMP_TIME: 0.5s, COMM_TIMEOUT: 0}}
`

const driveSequence = `Sequential Try
Name = Wait     Clear = Fan.READY
Name = Forward  Rise = Fan.SP = 40; Fan.RUN = ON     Clear = Fan.AT_SPEED AND Fan.STATE == 16 AND within(Fan.PV, 40, 0.1)
Name = Back     Rise = Fan.RUN = "reverse"           Clear = Fan.AT_SPEED AND Fan.STATE == 128
Name = Finished Clear = FALSE
`

// The motor runs on when the gateway is killed, is taken up by the next one, and stops with that.
func TestEachMakeRunsLiveAgainstTheEmulator(t *testing.T) {
	for _, name := range []string{"abb-acs580", "schneider-atv320", "danfoss-fc", "yaskawa-a1000", "powerflex-525"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			project := strings.Replace(driveProject, "MAKE", name, 1)
			for file, text := range map[string]string{"ffb.yaml": project, "try.ffb": driveSequence, "idle.yaml": strings.Replace(project, "  Try:", "#", 1)} {
				if err := os.WriteFile(dir+"/"+file, []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			url := "VSD=" + start(t, ffb(t), "emulate", dir).await("VSD ")
			first := start(t, ffb(t), "run", dir, "--url", url)
			first.await("Finished")
			_, _ = first.Process.Kill(), first.Wait()
			watch := func() *process {
				return start(t, ffb(t), "run", dir+"/idle.yaml", "--url", url, "--watch", "Fan.STATE,Fan.RUN")
			}
			second := watch()
			second.await(",128,2")
			second.interrupt()
			watch().await(",4,")
		})
	}
}

package serialport

import "testing"

func TestWindowsGetsItsPortsByTheirDeviceNames(t *testing.T) {
	for place, want := range map[string]string{"COM12": `\\.\COM12`, "com3": `\\.\com3`, `\\.\COM12`: `\\.\COM12`} {
		if got := named("windows", place); got != want || named("linux", place) != place {
			t.Errorf("%s is %s on Windows, and %s on Linux", place, got, named("linux", place))
		}
	}
}

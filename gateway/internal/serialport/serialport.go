// Package serialport guards a port that goburrow/serial opens, against that library's traps and against a second master.
package serialport

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// ErrHungUp is the state of a port whose adapter was unplugged. The library reads it as endless silence.
var ErrHungUp = errors.New("the serial port has hung up; check the adapter's plug")

// Bauds lists the speeds that the library can set everywhere.
var Bauds = []int{300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400}

// Path returns the port that a URL in the given folder names. It leaves a name like COM3 as it is.
func Path(place, folder string) string {
	if strings.HasPrefix(place, ".") {
		return filepath.Join(folder, place)
	}
	return place
}

var comPort = regexp.MustCompile(`^(?i)com\d+$`)

// Named gives a port of Windows its device name: the library opens it as a file, and from COM10 on no other name will do.
func Named(place string) string { return named(runtime.GOOS, place) }

func named(system, place string) string {
	if system == "windows" && comPort.MatchString(place) {
		return `\\.\` + place
	}
	return place
}

// Identity is the same for all ways of writing one port.
func Identity(place, folder string) string {
	path := Path(place, folder)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	path, _ = filepath.Abs(path)
	return path
}

func explain(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no serial port %s; check the adapter's plug, and its name in /dev/serial/by-id", path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("this user may not open %s; add the user to the port's group, usually dialout", path)
	}
	return fmt.Errorf("cannot open the serial port %s: %w", path, err)
}

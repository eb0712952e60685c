package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"ffb": main}) }

func TestScripts(t *testing.T) {
	shared, _ := filepath.Abs("../../../shared")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup:               func(env *testscript.Env) error { env.Setenv("SHARED", shared); return nil },
		Condition:           func(string) (bool, error) { _, err := os.Stat(shared); return err == nil, nil }, // [shared]
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "resave": resave},
	})
}

// exits N ARGS... runs ffb, which must end with the status N.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec("ffb", args[1:]...); err != nil {
		status = -1
		if exit, ok := err.(*exec.ExitError); ok { //nolint:errorlint // Exec does not wrap it
			status = exit.ExitCode()
		}
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d, want %s", status, args[0])
	}
}

// resave ENCODING FILE... saves files again as Windows programs do.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	e := map[string]encoding.Encoding{
		"utf16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "1252": charmap.Windows1252, "bom": unicode.UTF8BOM,
	}[args[0]]
	for _, name := range args[1:] {
		var text []byte
		for _, c := range []byte(ts.ReadFile(name)) {
			if c == '\n' {
				text = append(text, '\r')
			}
			text = append(text, c)
		}
		data, err := e.NewEncoder().Bytes(text)
		ts.Check(err)
		ts.Check(os.WriteFile(ts.MkAbs(name), data, 0o600))
	}
}

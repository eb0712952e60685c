package web_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func need(t *testing.T, what string, err error) {
	t.Helper()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("install %s: %v", what, err)
	} else if err != nil {
		t.Skipf("this needs %s: %v", what, err)
	}
}

func run(t *testing.T, env []string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Env = append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command[0], err, out)
	}
}

// The tests in the folder test drive Chromium, against the program as it is built with the bundle and without it.
func TestInTheBrowser(t *testing.T) {
	chromium, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	need(t, "chromium, or CHROMIUM set to a browser like it", err)
	_, err = os.Stat("node_modules/playwright-core")
	need(t, "the page's tools (npm ci in playground/web)", err)
	tests, _ := filepath.Glob("test/*.test.js")
	for _, name := range append(tests, "test/rig.js") {
		_, _ = os.ReadFile(name) // so that go test does not keep a result beyond their change
	}
	dir := t.TempDir()
	run(t, nil, "npm", "run", "bundle", "--", "--outdir="+dir)

	for _, bundled := range []bool{true, false} {
		t.Run(fmt.Sprint("bundled=", bundled), func(t *testing.T) {
			// The overlay adds the bundle or takes it away, whatever make has left in the tree.
			replace := map[string]string{}
			for _, name := range []string{"libraries.js", "libraries.css"} {
				inTree, _ := filepath.Abs("page/bundle/" + name)
				if replace[inTree] = ""; bundled {
					replace[inTree] = filepath.Join(dir, name)
				}
			}
			overlay, _ := json.Marshal(map[string]any{"Replace": replace})
			if err := os.WriteFile(dir+"/overlay.json", overlay, 0o600); err != nil {
				t.Fatal(err)
			}
			run(t, nil, "go", "build", "-overlay", dir+"/overlay.json", "-o", dir+"/ffb", "../../cmd/ffb")
			run(t, []string{"FFB=" + dir + "/ffb", "CHROMIUM=" + chromium, fmt.Sprint("BUNDLED=", bundled)},
				append([]string{"node", "--test", "--test-concurrency=1", "--test-reporter=spec"}, tests...)...)
		})
	}
}

// Those in test/editors use the libraries of VS Code on the language server and the grammar.
func TestInAnEditor(t *testing.T) {
	_, err := os.Stat("node_modules/vscode-languageserver-protocol")
	need(t, "the page's tools (npm ci in playground/web)", err)
	tests, _ := filepath.Glob("test/editors/*.test.js")
	for _, name := range append(tests, "../../docs/editors/ffb.tmLanguage.json") {
		_, _ = os.ReadFile(name) // as above
	}
	program := filepath.Join(t.TempDir(), "ffb")
	run(t, nil, "go", "build", "-o", program, "../../cmd/ffb")
	run(t, []string{"FFB=" + program}, append([]string{"node", "--test", "--test-timeout=300000", "--test-reporter=spec"}, tests...)...)
}

package sequencer_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/txtar"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/playground"
)

func glob(t *testing.T, pattern string) []string {
	names, _ := filepath.Glob(pattern)
	if len(names) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return names
}

// Each archive is a project, or a lone file, and the scenarios that state its rules. The period is 1 s.
func TestRules(t *testing.T) {
	for _, name := range glob(t, "testdata/*.txtar") {
		t.Run(filepath.Base(name), func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			files, err := txtar.FS(archive)
			if err != nil {
				t.Fatal(err)
			}
			p, err := project.Load(archive.Files[0].Name, project.Options{Purpose: project.DryRun, Files: files, Period: time.Second})
			if err != nil {
				t.Fatal(err)
			}
			var results strings.Builder
			if err := playground.Test(t.Context(), p, playground.TestOptions{Results: &results}); err != nil {
				t.Errorf("%v\n%s", err, &results)
			}
		})
	}
}

// The traces were computed by a separate model of the language.
func TestConformance(t *testing.T) {
	for _, dir := range glob(t, "testdata/conformance/*") {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(dir, "trace.csv"))
			if err != nil {
				t.Fatal(err)
			}
			want := table(t, data)
			p, err := project.Load(filepath.Join(dir, "block.ffb"), project.Options{Purpose: project.DryRun, Period: time.Second})
			if err != nil {
				t.Fatal(err)
			}
			var out bytes.Buffer
			length := time.Duration(len(want)-2) * time.Second
			options := playground.SimOptions{For: &length, Open: func() (trace.Output, error) {
				return trace.Output{Watch: want[0][1:], Trace: &out}, nil
			}}
			if inputs, _ := filepath.Glob(filepath.Join(dir, "inputs.csv")); inputs != nil {
				options.Inputs = inputs[0]
			}
			if err := playground.Simulate(t.Context(), p, options); err != nil {
				t.Fatal(err)
			}
			got := table(t, out.Bytes())
			if len(got) != len(want) {
				t.Fatalf("got %d rows, want %d", len(got), len(want))
			}
			for i, row := range want {
				for j, cell := range row {
					if !sameCell(got[i][j], cell) {
						t.Errorf("%s at %s s is %s, want %s", want[0][j], row[0], got[i][j], cell)
					}
				}
			}
		})
	}
}

func table(t *testing.T, data []byte) [][]string {
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func sameCell(a, b string) bool {
	x, err1 := strconv.ParseFloat(a, 64)
	y, err2 := strconv.ParseFloat(b, 64)
	return a == b || err1 == nil && err2 == nil && math.Abs(x-y) <= 1e-6
}

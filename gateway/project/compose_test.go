package project_test

import (
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/xuri/excelize/v2"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
)

// tanks returns the files of the fixture, with a text replaced in one of them.
func tanks(t *testing.T, name, from, to string) fstest.MapFS {
	files, folder := fstest.MapFS{}, os.DirFS("testdata/version1-templates")
	for _, file := range []string{"ffb.yaml", "parts/tanks.yaml", "tanks.csv", "tank.ffb", "matrix.csv"} {
		data, err := fs.ReadFile(folder, file)
		if err != nil || file == name && !strings.Contains(string(data), from) {
			t.Fatalf("%s lacks %q: %v", file, from, err)
		}
		if file == name {
			data = []byte(strings.Replace(string(data), from, to, 1))
		}
		files[file] = &fstest.MapFile{Data: data}
	}
	return files
}

func TestMistakesInPartsAndTables(t *testing.T) {
	const part, list, matrix = "parts/tanks.yaml", "tanks.csv", "matrix.csv"
	for _, c := range [][5]string{
		{list, "85,5", "high", part + ":15:", "(in Tank for the row at tanks.csv:2)"},
		{list, "B;10", "B;", list + ":3:3", "no At, which the template Tank uses at parts/tanks.yaml:11"},
		{list, "B;10", "B;1,5", list + ":3:3", "not a whole number"},
		{list, "B;10", "B;1x", list + ":3:3", "not a whole number"},
		{list, "B;10", "A;10", part, "row at tanks.csv:3"},
		{list, "B;10", `"B: {x}";10`, part, "row at tanks.csv:3"},
		{list, ";At;", ";Address;", part + ":6:", "has no column At"},
		{list, "Remark", "high", list + ":1:20", "a column high already"},
		{list, "east", "east;x", list + ":2:18", "no heading"},
		{part, "Start: 30", "Stert: 30", part + ":6:", "Start"},
		{part, "$(High)", `"$(High"`, part + ":15:", "not closed"},
		{part, "tanks.csv", "absent.csv", part + ":6:", "absent.csv"},
		{part, "      Pump:", "      Pomp:", part + ":12:", "no Pomp to extend"},
		{part, "users:", "type: AI, users:", part + ":12:", "given already, at ffb.yaml:16"},
		{part, "LT: $(Tank)_LT}", "LT: $(Tank)_TL}", part + ":16:", "row at tanks.csv:2"},
		{part, "version: 1", "version: 2", part + ":1:", "newer ffb"},
		{part, "description: The tanks", "include: [ffb.yaml]", part + ":2:", "part of the project already"},
		{part, "description: The tanks", "period: 1s", part + ":2:", "period"},
		{list, "B;10", "#B;10", list + ":3:1", "makes it a comment"},
		{matrix, "Full", "#2 tank", matrix + ":3:1", "makes it a comment"},
		{matrix, "off,,,,,X,H", `"< 2,5",,,,,X,H` + "\nHigh,,IO.STOP,> 1.500,,,,,X,", matrix + ":3:", "1"},
		{matrix, "IO.C_LEVEL", "io.a_level", matrix + ":3:", "vote twice"},
		{matrix, "1h", "yes", matrix + ":3:", "is a time"},
		{"ffb.yaml", "ESD.Vent", "ESD.Vent.OK", "ffb.yaml:13:", "leave the .OK out"},
		{matrix, "X,H", "X,Y", matrix + ":2:", "mark it X"},
		{matrix, "2oo3", "2oo4", matrix + ":3:", "like 1oo3"},
		{matrix, "2oo3", "", matrix + ":3:", "like 1oo3"},
		{matrix, "2oo3", "4", "ffb.yaml:15:", "needs 4 votes and has 3"},
		{matrix, ",off,", ",,", matrix + ":2:", "say when"},
		{matrix, "> 90.5", "> 90 %", matrix + ":3:", "say when"},
		{matrix, "IO.STOP", "IO.STOPP", matrix + ":2:17", "STOP"},
		{matrix, "ignore", "ignroe", matrix + ":3:", "ignore"},
		{matrix, "Delay", "Dealy", matrix + ":3:", "Dealy is taken for an effect"},
		{matrix, "Full", "Stop", "", "Stop"},
		{"ffb.yaml", ", safe: 1", "", "ffb.yaml:13:", "has none"},
		{"ffb.yaml", "ESD.Vent", "ESD.Vnet", "ffb.yaml:13:", "Vent"},
		{"ffb.yaml", "[100, 2.5]", "[0, 2.5]", "ffb.yaml:18:", "must rise"},
	} {
		_, err := project.Load(".", project.Options{Purpose: project.Check, Files: tanks(t, c[0], c[1], c[2])})
		found := false
		for line := range strings.Lines(fmt.Sprint(err)) {
			found = found || strings.HasPrefix(line, c[3]) && strings.Contains(line, c[4])
		}
		if !found {
			t.Errorf("%s for %s: want %s at %s, got\n%.900v", c[2], c[1], c[4], c[3], err)
		}
	}
}

func TestAMistakeForManyRowsIsToldAFewTimes(t *testing.T) {
	files := tanks(t, "parts/tanks.yaml", "HI_LIM", "HI_LMI")
	for i := range 500 {
		files["tanks.csv"].Data = fmt.Appendf(files["tanks.csv"].Data, "T%d;%d;1\n", i, 100+2*i)
	}
	if _, err := project.Load(".", project.Options{Files: files}); strings.Count(fmt.Sprint(err), "error:") != 3 || !strings.Contains(err.Error(), "and 500 more like it") {
		t.Errorf("%.2000v", err)
	}
}

func TestTemplatesThatExpandTooFarAreRefused(t *testing.T) {
	files := tanks(t, "parts/tanks.yaml", "Tanks: [", "Tanks: ["+strings.Repeat("a, ", 1000))
	files["tanks.csv"].Data = append(files["tanks.csv"].Data, strings.Repeat("T;1;1\n", 5000)...)
	if _, err := project.Load(".", project.Options{Files: files}); !strings.Contains(fmt.Sprint(err), "split the project") {
		t.Errorf("%.500v", err)
	}
}

func TestAMatrixInAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Trips")
	for i, row := range [][]any{{"Tank farm"}, {}, {"No.", "CAUSE", "inputs", "when", "Delay", "Close feed", "Vent"}, {1, "Full", "IO.A_LEVEL", "≥ 90", 1.5, "x", "h"}} {
		if err == nil {
			err = book.SetSheetRow("Trips", fmt.Sprint("A", i+1), &row)
		}
	}
	data, _ := book.WriteToBuffer()
	files := tanks(t, "ffb.yaml", "matrix.csv", "matrix.xlsx")
	files["matrix.xlsx"] = &fstest.MapFile{Data: data.Bytes()}
	p, loadErr := project.Load(".", project.Options{Files: files})
	if err != nil || loadErr != nil {
		t.Fatal(err, loadErr)
	}
	for name, want := range map[string]string{"LIMIT": "90", "DELAY": "1.5", "WHEN": "above", "TRIPS": "Close_feed", "HOLDS": "Vent"} {
		slot, err := strategy.Directory{p.Control}.Slot("ESD.Full." + name)
		if err != nil || slot.Text() != want && slot.Param().Format(slot.Value().Num) != want {
			t.Errorf("%s is not %s: %v", name, want, err)
		}
	}
}

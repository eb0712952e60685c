package workspace

import (
	"cmp"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const program = "Sequential A\nName = Größe  Clear = TRUE # 5\u00a0°C\n"

func open(t *testing.T, files map[string]string) *Workspace {
	dir := t.TempDir()
	for name, text := range files {
		if err := cmp.Or(os.MkdirAll(filepath.Dir(dir+"/p/"+name), 0o700), os.WriteFile(filepath.Join(dir, "p", name), []byte(text), 0o640)); err != nil {
			t.Fatal(err)
		}
	}
	w, err := Open(dir + "/p")
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func (w *Workspace) raw(name string) string {
	data, _ := os.ReadFile(filepath.Join(w.Dir, name))
	return string(data)
}

func TestSavingKeepsAFilesForm(t *testing.T) {
	crlf := strings.ReplaceAll(program, "\n", "\r\n")
	cr := strings.ReplaceAll(program, "\n", "\r")
	latin, _ := charmap.Windows1252.NewEncoder().String(crlf)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	converted := "\ufeff" + strings.ReplaceAll(crlf, "\u00a0", " ")
	for saved, want := range map[string]string{program: program, cr: cr, crlf: crlf, "\ufeff" + crlf: "\ufeff" + crlf, latin: converted, wide: converted} {
		w := open(t, map[string]string{"ffb.yaml": "version: 1\nblocks: {A: {source: a.ffb}}", "a.ffb": saved})
		file := w.read("a.ffb")
		onDisk, _ := w.Try(nil)
		drafted, _ := w.Try([]Draft{{Name: "a.ffb", Text: file.Text}})
		_, err1 := onDisk.Load()
		_, err2 := drafted.Load()
		err := cmp.Or(err1, err2, w.Save([]Draft{{"a.ffb", file.Text + "#", file.Stamp}}))
		if info, _ := os.Stat(w.Dir + "/a.ffb"); err != nil || w.raw("a.ffb") != want+"#" || info.Mode().Perm() != 0o640 || onDisk.Digest() != drafted.Digest() {
			t.Errorf("%q is saved as %q: %v", saved, w.raw("a.ffb"), err)
		}
	}
}

func TestNothingIsReadOrWrittenOutsideTheProjectAndARefusalWritesNothing(t *testing.T) {
	w := open(t, map[string]string{"ffb.yaml": "version: 1", "key.pem": "k", ".git/a.md": "g", "other/ffb.yaml": "o", "maps/a.csv": "m", "theirs.ffb": "t", "../out/secret.ffb": "s"})
	if err := cmp.Or(os.Symlink("../out/secret.ffb", w.Dir+"/link.ffb"), os.Symlink("../out", w.Dir+"/door")); err != nil {
		t.Fatal(err)
	}
	files, _ := w.Files()
	var listed []string
	for _, file := range files {
		listed = append(listed, file.Name+"="+file.Text)
	}
	if got := strings.Join(listed, " "); got != "ffb.yaml=version: 1 link.ffb= maps/a.csv=m theirs.ffb=t" {
		t.Errorf("it offers %s", got)
	}
	for _, name := range []string{"../out/secret.ffb", filepath.Dir(w.Dir) + "/out/new.ffb", "door/new.ffb", "door/secret.ffb", "link.ffb", `..\a.ffb`, ".git/a.md", "key.pem", "run.sh", "", "a\n.ffb", "theirs.ffb", "theirs.ffb/a.ffb"} {
		if err := w.Save([]Draft{{"ffb.yaml", "changed", files[0].Stamp}, {Name: name, Text: "x"}}); err == nil {
			t.Errorf("%q is saved", name)
		}
	}
	inside, _ := os.ReadDir(w.Dir)
	outside, _ := os.ReadDir(w.Dir + "/../out")
	if w.raw("ffb.yaml") != "version: 1" || w.raw("../out/secret.ffb") != "s" || len(inside) != 8 || len(outside) != 1 {
		t.Errorf("something was written: %v, %v", inside, outside)
	}
}

func TestAReaderNeverSeesHalfAFile(t *testing.T) {
	w, done := open(t, map[string]string{"ffb.yaml": strings.Repeat("a", 1<<18)}), make(chan error)
	go func() {
		var err error
		for i := range 30 {
			err = cmp.Or(err, w.Save([]Draft{{"ffb.yaml", strings.Repeat(strconv.Itoa(i%10), 1<<18), w.read("ffb.yaml").Stamp}}))
		}
		done <- err
	}()
	for {
		select {
		case err := <-done:
			if err != nil {
				t.Error(err)
			}
			return
		default:
			if n := len(w.raw("ffb.yaml")); n != 1<<18 {
				t.Errorf("a reader sees %d bytes", n)
			}
		}
	}
}

func TestATrialReachesSharedFilesAndStaysTheSame(t *testing.T) {
	w := open(t, map[string]string{"ffb.yaml": "version: 1\nblocks: {A: {source: ../shared/a.ffb}}", "../shared/a.ffb": program})
	trial, _ := w.Try(nil)
	for range 2 {
		if _, err := trial.Load(); err != nil {
			t.Fatal(err)
		}
		_ = os.Remove(w.Dir + "/../shared/a.ffb")
	}
}

func TestAnExampleIsSavedIntoANewFolderOnly(t *testing.T) {
	w, taken := Example("e", fstest.MapFS{"ffb.yaml": {Data: []byte("version: 1")}, "map.xlsx": {Data: []byte("PK")}}), open(t, map[string]string{"ffb.yaml": "mine"})
	drafts := []Draft{{"ffb.yaml", "edited", w.read("ffb.yaml").Stamp}}
	for _, dir := range []string{taken.Dir, taken.Dir + "/ffb.yaml", " "} {
		if _, err := w.SaveAs(dir, drafts); err == nil || taken.raw("ffb.yaml") != "mine" {
			t.Errorf("it is saved as %q", dir)
		}
	}
	if saved, err := w.SaveAs(t.TempDir()+"/a/b", drafts); err != nil || w.Save(drafts) == nil || saved.raw("ffb.yaml")+saved.raw("map.xlsx") != "editedPK" {
		t.Error(err)
	}
}

func TestAFileThatSavingWouldGarbleIsNotOffered(t *testing.T) {
	if file := open(t, map[string]string{"ffb.yaml": "version: 1 # \x81\x40\x82\xa0"}).read("ffb.yaml"); file.Problem == "" {
		t.Errorf("it is offered as %q", file.Text)
	}
}

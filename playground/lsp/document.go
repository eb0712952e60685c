package lsp

import (
	"errors"
	"net/url"
	"path/filepath"
	"strings"
	"unicode/utf16"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A position counts lines and UTF-16 units from 0.
type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

type span struct {
	Start position `json:"start"`
	End   position `json:"end"`
}

func (s span) holds(p position) bool {
	return p.Line == s.Start.Line && p.Character >= s.Start.Character && p.Character <= s.End.Character
}

type location struct {
	URI   string `json:"uri"`
	Range span   `json:"range"`
}

type edit struct {
	Range   span   `json:"range"`
	NewText string `json:"newText"`
}

type document struct {
	path, uri, text string
	site            *site // nil if it belongs to no project, and is no program
}

// pathOf is empty for what is not a file.
func pathOf(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" {
		return ""
	}
	if bare := strings.TrimPrefix(u.Path, "/"); filepath.VolumeName(bare) != "" {
		u.Path = strings.ToUpper(bare[:1]) + bare[1:]
	}
	return filepath.Clean(u.Path)
}

func (s *server) uriOf(path string) string {
	if d := s.documents[path]; d != nil {
		return d.uri
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func (d *document) lines() []string { return strings.Split(lineEnds.Replace(d.text), "\n") }

func (d *document) isProgram() bool { return strings.EqualFold(filepath.Ext(d.path), ".ffb") }

func units(text string) int { return len(utf16.Encode([]rune(text))) }

// offsetIn gives the bytes of a line before a position.
func offsetIn(line string, character int) int {
	for i, r := range line {
		if character -= utf16.RuneLen(r); character < 0 {
			return i
		}
	}
	return len(line)
}

// before returns the line up to a position, and all of it.
func (d *document) before(p position) (before, line string) {
	if lines := d.lines(); p.Line >= 0 && p.Line < len(lines) {
		line = lines[p.Line]
	}
	return line[:offsetIn(line, p.Character)], line
}

func spanIn(line string, number, from, to int) span {
	return span{position{number, units(line[:from])}, position{number, units(line[:to])}}
}

// spanOf ends at an offset on the same line.
func spanOf(pos source.Pos, end int) span {
	start := pos.File.At(pos.Line(), 1).Offset
	return spanIn(pos.File.Text[start:], pos.Line()-1, pos.Offset-start, end-start)
}

// parse reads a program by itself, whatever its errors, and resolves its own names.
func parse(name, text string) []*lang.Block {
	file, err := source.Decode(name, []byte(text))
	if err != nil {
		return nil
	}
	programs, _ := lang.Parse(file)
	for _, program := range programs {
		_ = program.Check(func(string, string) (lang.Outside, error) { return lang.Outside{Unseen: true}, errors.ErrUnsupported })
	}
	return programs
}

// programAt returns the block of the document in which a line stands, or nil.
func (d *document) programAt(line int) (found *lang.Block) {
	if d.isProgram() {
		for _, program := range parse(d.path, d.text) {
			if program.Pos.Line()-1 <= line {
				found = program
			}
		}
	}
	return found
}

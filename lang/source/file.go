// Package source reads text as people save it and points at places in it.
//
// Every reader in ffb (language, project, scenario, table) decodes through
// [Decode] and reports through [Findings], so all of them accept the same
// encodings and their errors look alike.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sort"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// A File is decoded text: UTF-8, with plain spaces and line feeds.
type File struct {
	Name       string
	Text       string
	lineStarts []int
}

// ReadBytes reads path from fsys, and refuses a file of more than limit bytes
// without reading the rest. Errors call the file name.
func ReadBytes(fsys fs.FS, path, name string, limit int) ([]byte, error) {
	f, err := fsys.Open(path)
	if err != nil {
		return nil, readError(name, err)
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return nil, readError(name, err)
	}
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB; split it", name, limit>>20)
	}
	return data, nil
}

func readError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

// Read is [ReadBytes] followed by [Decode].
func Read(fsys fs.FS, path, name string, limit int) (*File, error) {
	data, err := ReadBytes(fsys, path, name, limit)
	if err != nil {
		return nil, err
	}
	return Decode(name, data)
}

var invisibles = strings.NewReplacer(
	"\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n", "\f", " ",
	"\u00a0", " ", "\u202f", " ", "\u2007", " ", "\u2009", " ", "\u2002", " ", "\u2003", " ", "\u3000", " ",
	"\ufeff", "", "\u200b", "", "\u00ad", "", "\x1a", "",
)

var otherFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or an Office document"},
	{"\xd0\xcf\x11\xe0", "an old Office document"},
	{"%PDF", "a PDF"},
	{`{\rtf`, "rich text"},
	{"\xff\xfe\x00\x00", "UTF-32"},
	{"\x00\x00\xfe\xff", "UTF-32"},
}

// Decode reads data saved as UTF-8, UTF-16 or Windows-1252, with any line ending.
func Decode(name string, data []byte) (*File, error) {
	for _, format := range otherFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return nil, fmt.Errorf("%s is %s; save it as plain text in UTF-8", name, format.what)
		}
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if enc := detectEncoding(data); enc != nil {
		if enc == charmap.Windows1252 {
			if at := notWestern(data); at >= 0 {
				return nil, fmt.Errorf("line %d of %s is neither UTF-8 nor Windows-1252; save the file as UTF-8", 1+bytes.Count(data[:at], []byte("\n")), name)
			}
		}
		var err error
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("cannot decode %s (%w); save it as UTF-8", name, err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, fmt.Errorf("%s holds zero bytes, so it is not text; save it as plain text in UTF-8", name)
	}
	return NewFile(name, norm.NFC.String(invisibles.Replace(string(data)))), nil
}

// notWestern returns where text shows that reading it as Windows-1252 would garble it, or -1. That is
// a word of another script's code page, or a stray byte in a file that is otherwise UTF-8.
func notWestern(data []byte) int {
	sequences, strays, firstStray := 0, 0, -1
	for i, r := range string(data) {
		if r == utf8.RuneError {
			if strays++; firstStray < 0 {
				firstStray = i
			}
		} else if r >= utf8.RuneSelf {
			sequences++
		}
	}
	if sequences >= strays {
		return firstStray
	}
	const longestWesternRun = 3 // of letters and signs beyond ASCII, as in Größe
	run := 0
	for i, b := range data {
		if b <= 0xA0 {
			run = 0
		} else if i == 0 || b != data[i-1] {
			run++
		}
		if run > longestWesternRun {
			return i
		}
	}
	return -1
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	// UTF-16 without a byte-order mark shows as zero high bytes in Latin text.
	head := data[:min(len(data), 512)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}

// NewFile wraps text that needs no decoding.
func NewFile(name, text string) *File {
	f := &File{Name: name, Text: text, lineStarts: []int{0}}
	for i := range len(text) {
		if text[i] == '\n' {
			f.lineStarts = append(f.lineStarts, i+1)
		}
	}
	return f
}

var typography = strings.NewReplacer("‘", "'", "’", "'", "–", "-", "−", "-")

// Straightened undoes a word processor's quotes and dashes, keeping lines and
// columns. Curly double quotes inside a straight-quoted string are kept.
func (f *File) Straightened() *File {
	text := typography.Replace(f.Text)
	if !strings.ContainsAny(text, "“”„") {
		return NewFile(f.Name, text)
	}
	var out strings.Builder
	for line := range strings.Lines(text) {
		paired := strings.Count(line, `"`)%2 == 0
		inside := false
		for _, r := range line {
			switch {
			case r == '"':
				inside = paired && !inside
			case !inside && (r == '“' || r == '”' || r == '„'):
				r = '"'
			}
			out.WriteRune(r)
		}
	}
	return NewFile(f.Name, out.String())
}

// A Pos is a place in a file: a byte offset into its Text.
type Pos struct {
	File   *File
	Offset int
}

// At returns the place of a line and a column in characters, both counted from 1.
func (f *File) At(line, column int) Pos {
	offset := f.lineStarts[min(max(line, 1), len(f.lineStarts))-1]
	for ; column > 1 && offset < len(f.Text) && f.Text[offset] != '\n'; column-- {
		_, size := utf8.DecodeRuneInString(f.Text[offset:])
		offset += size
	}
	return Pos{f, offset}
}

// Line counts from 1.
func (p Pos) Line() int {
	return sort.SearchInts(p.File.lineStarts, p.Offset+1)
}

// split returns the text of p's line before and after p.
func (p Pos) split() (before, after string) {
	line, starts := p.Line(), p.File.lineStarts
	end := len(p.File.Text)
	if line < len(starts) {
		end = starts[line] - 1
	}
	return p.File.Text[starts[line-1]:p.Offset], p.File.Text[p.Offset:end]
}

// String gives file:line:column.
func (p Pos) String() string {
	before, _ := p.split()
	return fmt.Sprintf("%s:%d:%d", p.File.Name, p.Line(), utf8.RuneCountInString(before)+1)
}

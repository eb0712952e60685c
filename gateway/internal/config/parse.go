// Package config reads YAML strictly. Every mistake becomes a finding at its
// place and the reader goes on with a default, so one pass reports them all.
package config

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flexblock/ffb/lang/source"
)

// Limits on a YAML file.
const (
	MaxFileSize = 32 << 20
	maxDepth    = 32
	maxNodes    = 5_000_000 // with aliases expanded
)

// A Folder is where a YAML file's relative paths start.
type Folder struct {
	// FS holds the folder's files. If it is nil they are on disk, at Path.
	FS fs.FS
	// Path is what messages call the folder.
	Path string
	// Named, if not nil, is told of each file that is located.
	Named func(fsys fs.FS, inside string)
}

// Locate returns the arguments that [source.Read] needs for a file named in the folder.
func (f Folder) Locate(name string) (fsys fs.FS, inside, shown string) {
	name = strings.ReplaceAll(name, `\`, "/") // as typed on Windows
	shown = filepath.FromSlash(name)
	if !filepath.IsAbs(shown) {
		shown = filepath.Join(f.Path, shown)
	}
	if fsys, inside = f.FS, path.Clean(name); fsys == nil {
		fsys, inside = os.DirFS(filepath.Dir(shown)), filepath.Base(shown)
	}
	if f.Named != nil {
		f.Named(fsys, inside)
	}
	return fsys, inside, shown
}

type document struct {
	file     *source.File
	folder   Folder
	findings *source.Findings
	// owners holds the documents of the keys and items that were brought in from others.
	owners map[*yaml.Node]*document
}

var yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

// Parse returns the root of file, which does not exist if the syntax is faulty.
// Its findings, and those of all its nodes, go to findings.
func Parse(file *source.File, folder Folder, findings *source.Findings) Node {
	doc := &document{file: file.Straightened(), folder: folder, findings: findings}
	missing := Node{doc: doc, name: "the file"}
	decoder := yaml.NewDecoder(strings.NewReader(doc.file.Text))
	var root, second yaml.Node
	err := decoder.Decode(&root)
	if errors.Is(err, io.EOF) {
		findings.Errorf(doc.file.At(1, 1), "the file is empty")
		return missing
	}
	if err == nil {
		if err = decoder.Decode(&second); errors.Is(err, io.EOF) {
			err = nil
		}
	}
	if err != nil {
		doc.syntaxError(err)
		return missing
	}
	if len(second.Content) > 0 && second.Content[0].Tag != "!!null" {
		findings.Errorf(doc.file.At(second.Line, 1), "a second YAML document starts here; remove the --- line")
	}
	budget := maxNodes
	if deep := overLimit(root.Content[0], 0, &budget); deep != nil {
		findings.Errorf(doc.file.At(deep.Line, deep.Column),
			"the file nests deeper than %d levels or expands to more than %d values; flatten it", maxDepth, maxNodes)
		return missing
	}
	return missing.child(root.Content[0], root.Content[0], "the file")
}

func (d *document) syntaxError(err error) {
	line, message := 1, err.Error()
	if match := yamlError.FindStringSubmatch(message); match != nil {
		line, _ = strconv.Atoi(match[1])
		message = match[2]
	}
	advice := "check the indentation, and quote text that holds : # % or starts with a quote"
	if tab := strings.Index(d.file.Text, "\n\t"); tab >= 0 {
		line, advice = source.Pos{File: d.file, Offset: tab + 1}.Line(), "indent with spaces, not tabs"
	}
	d.findings.Errorf(d.file.At(line, 1), "this is not valid YAML (%s); %s", message, advice)
}

// overLimit returns the node at which the limits are passed, if any.
func overLimit(n *yaml.Node, depth int, budget *int) *yaml.Node {
	if *budget--; *budget < 0 || depth > maxDepth {
		return n
	}
	if n.Kind == yaml.AliasNode {
		return overLimit(n.Alias, depth+1, budget)
	}
	for _, child := range n.Content {
		if deep := overLimit(child, depth+1, budget); deep != nil {
			return deep
		}
	}
	return nil
}

// HasVersion reports whether a file's root has a format version up to latest. It
// looks at nothing else, because a later format's keys would only give misleading errors.
func (n Node) HasVersion(kind string, latest int) bool {
	node := n.OpenFields().Need("version", "1")
	version := node.Int(latest, 1, 1<<20)
	if version > latest {
		node.Errorf("this %s has format version %d, and this ffb reads up to %d; use a newer ffb", kind, version, latest)
	}
	return version <= latest
}

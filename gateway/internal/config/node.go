package config

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flexblock/ffb/lang/source"
)

// A Node is a value in a YAML file, or the absence of one. Reading an absent
// node gives the default, and its findings point at the key above it.
type Node struct {
	doc   *document
	value *yaml.Node // nil if absent
	key   *yaml.Node // its own key, else the nearest above
	name  string
}

func (n Node) child(key, value *yaml.Node, name string) Node {
	if value.Kind == yaml.AliasNode {
		value = value.Alias
	}
	if value.Tag == "!!null" {
		value = nil
	}
	return Node{cmp.Or(n.doc.owners[key], n.doc), value, key, name}
}

// Exists reports whether the node has a value.
func (n Node) Exists() bool { return n.value != nil }

// IsMap reports whether the node holds keys and values.
func (n Node) IsMap() bool { return n.Exists() && n.value.Kind == yaml.MappingNode }

// IsList reports whether the node holds a list.
func (n Node) IsList() bool { return n.Exists() && n.value.Kind == yaml.SequenceNode }

// Name returns the node's key as it was written.
func (n Node) Name() string { return n.name }

// Folder returns the folder of the node's file.
func (n Node) Folder() Folder { return n.doc.folder }

// Findings returns where the node reports, for the readers of files that it names.
func (n Node) Findings() *source.Findings { return n.doc.findings }

// Pos returns the place of a plain value, and otherwise of the key.
func (n Node) Pos() source.Pos {
	if n.Exists() && n.value.Kind == yaml.ScalarNode {
		return n.doc.file.At(n.value.Line, n.value.Column)
	}
	return n.KeyPos()
}

// KeyPos returns the place of the node's key.
func (n Node) KeyPos() source.Pos {
	if n.key == nil {
		return n.doc.file.At(1, 1)
	}
	return n.doc.file.At(n.key.Line, n.key.Column)
}

// Errorf reports an error at the node.
func (n Node) Errorf(format string, args ...any) { n.doc.findings.Errorf(n.Pos(), format, args...) }

// Warnf reports a warning at the node.
func (n Node) Warnf(format string, args ...any) { n.doc.findings.Warnf(n.Pos(), format, args...) }

// Entries returns the values of a map in the order written, each under its
// Name. A key that is given twice is an error.
func (n Node) Entries() []Node {
	if !n.Exists() {
		return nil
	}
	if !n.IsMap() {
		n.Errorf("%s must hold keys and values, like {key: value}, with a space after each colon", n.name)
		return nil
	}
	var merged []Node
	entries, seen := make([]Node, 0, len(n.value.Content)/2), make(map[string]Node, len(n.value.Content)/2)
	for pair := range slices.Chunk(n.value.Content, 2) {
		entry := n.child(pair[0], pair[1], pair[0].Value)
		key := source.Key(entry.name)
		if first, twice := seen[key]; twice && first.doc.file == entry.doc.file {
			n.doc.findings.Errorf(entry.KeyPos(), "%s is given twice, first on line %d; keep one", entry.name, first.key.Line)
		} else if twice {
			n.doc.findings.Errorf(entry.KeyPos(), "%s is given twice, first at %s; keep one, or add to it under extend", entry.name, first.KeyPos())
		} else if seen[key] = entry; pair[0].Tag == "!!merge" {
			for _, item := range entry.Items() {
				merged = append(merged, item.Entries()...)
			}
		} else {
			entries = append(entries, entry)
		}
	}
	for _, entry := range merged {
		if key := source.Key(entry.name); seen[key].doc == nil {
			seen[key], entries = entry, append(entries, entry)
		}
	}
	return entries
}

// Items returns the values of a list. A lone value counts as a list of one.
func (n Node) Items() []Node {
	if !n.Exists() {
		return nil
	}
	if !n.IsList() {
		return []Node{n}
	}
	items := make([]Node, len(n.value.Content))
	for i, item := range n.value.Content {
		items[i] = n.child(item, item, n.name)
	}
	return items
}

// Fields is a map whose keys are fixed.
type Fields struct {
	Node
	entries []Node
}

// Fields reads a map that may hold the known keys; any other is an error.
func (n Node) Fields(known ...string) Fields {
	fields := n.OpenFields()
	for _, entry := range fields.entries {
		if slices.ContainsFunc(known, func(key string) bool { return strings.EqualFold(key, entry.name) }) {
			continue
		}
		hint := source.Hint(entry.name, known)
		if strings.Contains(entry.name, ":") {
			hint = "; put a space after the colon"
		} else if _, isNumber := source.ParseNumber(entry.name); isNumber && !entry.Exists() {
			hint = "; if this is part of a number, write a decimal point, not a comma"
		} else if hint == "" {
			hint = "; choose from " + strings.Join(known, ", ")
		}
		n.doc.findings.Errorf(entry.KeyPos(), "unknown key %s in %s%s", entry.name, n.name, hint)
	}
	return fields
}

// OpenFields is Fields without the check, for a look at the key that decides which others are known.
func (n Node) OpenFields() Fields { return Fields{n, n.Entries()} }

// Get returns the value of a key, which may be absent.
func (f Fields) Get(key string) Node {
	for _, entry := range f.entries {
		if strings.EqualFold(entry.name, key) {
			return entry
		}
	}
	return Node{doc: f.doc, key: f.key, name: key}
}

// Over returns a Get that turns to other for a key that f lacks.
func (f Fields) Over(other Fields) func(key string) Node {
	return func(key string) Node {
		if node := f.Get(key); node.Exists() {
			return node
		}
		return other.Get(key)
	}
}

// Need is Get for a key that must be given; example shows a value in the error.
func (f Fields) Need(key, example string) Node {
	node := f.Get(key)
	if !node.Exists() && (f.IsMap() || !f.Exists()) {
		article := "a"
		if strings.ContainsAny(key[:1], "aeio") {
			article = "an"
		}
		node.Errorf("%s needs %s %s; add one like %s: %s", f.name, article, key, key, example)
	}
	return node
}

// With returns a map in which key has the given text, whatever the file says.
func (n Node) With(key, text string) Node {
	if !n.IsMap() {
		return n
	}
	changed := *n.value
	place := yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Line: changed.Line, Column: changed.Column}
	keyNode, valueNode := place, place
	keyNode.Value, valueNode.Value = key, text
	changed.Content = []*yaml.Node{&keyNode, &valueNode}
	for pair := range slices.Chunk(n.value.Content, 2) {
		if !strings.EqualFold(pair[0].Value, key) {
			changed.Content = append(changed.Content, pair...)
		}
	}
	n.value = &changed
	return n
}

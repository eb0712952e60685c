package config

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/flexblock/ffb/lang/source"
)

// assemble makes a map or a list of nodes that may come from several files. Each goes on reporting at its own place.
func (n Node) assemble(kind yaml.Kind, parts []Node) Node {
	doc := *n.doc
	doc.owners = make(map[*yaml.Node]*document, len(parts))
	n.doc, n.value = &doc, &yaml.Node{Kind: kind}
	for _, part := range parts {
		value := *cmp.Or(part.value, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"})
		key := &value
		if kind == yaml.MappingNode {
			place := cmp.Or(part.key, &value)
			key = &yaml.Node{Kind: yaml.ScalarNode, Value: part.name, Line: place.Line, Column: place.Column}
			n.value.Content = append(n.value.Content, key)
		}
		n.value.Content, doc.owners[key] = append(n.value.Content, &value), part.doc
	}
	return n
}

// Map returns a map of the entries, under n's name and at its place.
func (n Node) Map(entries ...Node) Node { return n.assemble(yaml.MappingNode, entries) }

// List is the same for a list.
func (n Node) List(items ...Node) Node { return n.assemble(yaml.SequenceNode, items) }

// Named returns the node under another key.
func (n Node) Named(name string) Node {
	n.name = name
	return n
}

// Cell returns a value that stands in a table, and reports there.
func (n Node) Cell(name, text string, at source.Pos) Node {
	line := at.Line()
	column := 1 + utf8.RuneCountInString(at.File.Text[at.File.At(line, 1).Offset:at.Offset])
	value := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text, Line: line, Column: column}
	return Node{&document{file: at.File, folder: n.doc.folder, findings: n.doc.findings}, value, value, name}
}

// Join returns one map with the entries of several. A key that two of them have is reported when the map is read.
func Join(maps ...Node) Node {
	if len(maps) == 1 {
		return maps[0]
	}
	var entries []Node
	for _, m := range maps {
		entries = append(entries, m.Entries()...)
	}
	return maps[0].Map(entries...)
}

// Merge is Join at every depth: maps under one key are merged, and lists are put end to end. Two plain values are an error.
func Merge(nodes ...Node) Node {
	first := nodes[0]
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n Node) bool { return !n.Exists() })
	switch {
	case len(nodes) == 0:
		return first
	case len(nodes) == 1:
		return nodes[0]
	case !slices.ContainsFunc(nodes, func(n Node) bool { return !n.IsList() }):
		var items []Node
		for _, list := range nodes {
			items = append(items, list.Items()...)
		}
		return nodes[0].List(items...)
	case slices.ContainsFunc(nodes, func(n Node) bool { return !n.IsMap() }):
		nodes[1].Errorf("%s is given already, at %s; only maps and lists can be added to", nodes[1].name, nodes[0].KeyPos())
		return nodes[0]
	}
	var keys []string
	byKey := map[string][]Node{}
	for _, m := range nodes {
		for _, entry := range m.Entries() {
			key := source.Key(entry.name)
			if byKey[key] = append(byKey[key], entry); len(byKey[key]) == 1 {
				keys = append(keys, key)
			}
		}
	}
	merged := make([]Node, len(keys))
	for i, key := range keys {
		merged[i] = Merge(byKey[key]...)
	}
	return nodes[0].Map(merged...)
}

// Walk calls visit with every key and plain value in the node, and its place.
func (n Node) Walk(visit func(text string, at source.Pos)) {
	var walk func(*yaml.Node)
	walk = func(y *yaml.Node) {
		if y = cmp.Or(y.Alias, y); y.Kind == yaml.ScalarNode {
			visit(y.Value, n.doc.file.At(y.Line, y.Column))
		}
		for _, child := range y.Content {
			walk(child)
		}
	}
	if n.Exists() {
		walk(n.value)
	}
}

// Rewritten returns a copy in which change has been applied to every key and plain value, so that no text can become
// structure. One that it empties is absent. The copy's places lie in a File of its own, which tells its findings from those of other copies.
func (n Node) Rewritten(change func(string) string) (Node, *source.File) {
	var rewrite func(*yaml.Node) *yaml.Node
	rewrite = func(y *yaml.Node) *yaml.Node {
		own := *cmp.Or(y.Alias, y)
		if before := own.Value; own.Kind == yaml.ScalarNode {
			if own.Value = change(before); own.Value == "" && before != "" {
				own.Tag = "!!null"
			}
		}
		own.Content = slices.Clone(own.Content)
		for i, child := range own.Content {
			own.Content[i] = rewrite(child)
		}
		return &own
	}
	file := *n.doc.file
	n.doc, n.value = &document{file: &file, folder: n.doc.folder, findings: n.doc.findings}, rewrite(n.value)
	return n, &file
}

// Decode reads the node into a Go value by its yaml tags. A key for which that has no field is an error.
func (n Node) Decode(into any) error {
	plain, _ := n.Rewritten(func(text string) string { return text }) // without aliases
	data, err := yaml.Marshal(plain.value)
	if err != nil {
		return err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	decoder.KnownFields(true)
	err = decoder.Decode(into)
	if wrong, ok := errors.AsType[*yaml.TypeError](err); ok {
		return errors.New(decodePlace.ReplaceAllString(strings.Join(wrong.Errors, "; "), ""))
	}
	return err
}

// decodePlace is that in the copy, which would mislead.
var decodePlace = regexp.MustCompile(`line \d+: | in type struct \{.*\}`)

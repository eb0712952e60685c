package config

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Text gives all that the node holds on one line, however it is laid out, for telling whether it has changed.
func (n Node) Text() string {
	if !n.Exists() {
		return ""
	}
	return flow(n.value)
}

// Texts yields a map's keys with the Text of their values. Unlike Entries it reports nothing, and shows a merge as a key.
func (n Node) Texts() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		if !n.IsMap() {
			return
		}
		for pair := range slices.Chunk(n.value.Content, 2) {
			if !yield(pair[0].Value, flow(pair[1])) {
				return
			}
		}
	}
}

func flow(n *yaml.Node) string {
	var parts []string
	switch n.Kind {
	case yaml.AliasNode:
		return flow(n.Alias)
	case yaml.MappingNode:
		for pair := range slices.Chunk(n.Content, 2) {
			parts = append(parts, flow(pair[0])+": "+flow(pair[1]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case yaml.SequenceNode:
		for _, item := range n.Content {
			parts = append(parts, flow(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	}
	if n.Value == "" || strings.ContainsAny(n.Value, ",[]{}\"\n") {
		return strconv.Quote(n.Value)
	}
	return n.Value
}

package lsp

import (
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// An entry is what a project's file says under a tag.
type entry struct{ key, value *yaml.Node }

// eachEntry visits every key of a YAML file, with the key above it in lower case.
func eachEntry(name, text string, visit func(e entry, under string)) {
	var root yaml.Node
	if !slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(path.Ext(name))) || yaml.Unmarshal([]byte(text), &root) != nil {
		return
	}
	var walk func(n *yaml.Node, under string)
	walk = func(n *yaml.Node, under string) {
		for i, child := range n.Content {
			if n.Kind != yaml.MappingNode {
				walk(child, "")
			} else if key := n.Content[i-i%2]; i%2 == 1 {
				visit(entry{key, child}, under)
				walk(child, strings.ToLower(key.Value))
			}
		}
	}
	walk(&root, "")
}

// entriesOf finds those that may be about one of the blocks, in templates and extensions too.
func entriesOf(name, text string, tags ...string) (entries []entry) {
	eachEntry(name, text, func(e entry, under string) {
		if slices.Contains([]string{"devices", "blocks", "models", "extend"}, under) && standsForAny(e.key.Value, tags) {
			entries = append(entries, e)
		}
	})
	return entries
}

func standsForAny(written string, tags []string) bool {
	return slices.ContainsFunc(tags, func(tag string) bool { return standsFor(written, tag) })
}

// keysNamed finds a key in some of the entry's sections.
func (e entry) keysNamed(name string, sections ...string) (keys []*yaml.Node) {
	for i := 1; i < len(e.value.Content) && name != ""; i += 2 {
		if section := e.value.Content[i]; slices.Contains(sections, strings.ToLower(e.value.Content[i-1].Value)) {
			for j := 0; j < len(section.Content); j += 2 {
				if standsFor(section.Content[j].Value, name) {
					keys = append(keys, section.Content[j])
				}
			}
		}
	}
	return keys
}

func spanOfKey(text string, key *yaml.Node) span {
	line := []rune(strings.Split(text, "\n")[key.Line-1])
	from := units(string(line[:min(key.Column-1, len(line))]))
	if key.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		from++
	}
	return span{position{key.Line - 1, from}, position{key.Line - 1, from + units(key.Value)}}
}

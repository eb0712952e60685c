package project

import (
	"slices"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// partKeys are the sections that a template can hold, and with templates and include, an included file too.
var partKeys = []string{"devices", "blocks", "extend", "simulation", "containers"}

const maxIncluded = 1000

// compose returns the project as one file would hold it: with its included files, its templates filled in, and its extensions made.
func (l *loader) compose(root config.Node, name string) config.Fields {
	own := []string{"version", "description", "period", "restart", "recorder", "scada", "cluster"}
	main := root.Fields(slices.Concat(own, partKeys, []string{"include", "templates"})...)
	l.rows = map[*source.File]string{}
	parts := l.include(main, map[string]bool{name: true})
	budget := maxFilledIn
	for _, template := range gather(parts, "templates").Entries() {
		parts = append(parts, l.fillIn(template, &budget)...)
	}
	if len(parts) == 1 && !main.Get("extend").Exists() {
		return main
	}
	extensions := map[string][]config.Node{}
	var simulations []config.Fields
	for _, part := range parts {
		for _, node := range part.Get("extend").Entries() {
			extensions[source.Key(node.Name())] = append(extensions[source.Key(node.Name())], node)
		}
		simulations = append(simulations, part.Get("simulation").Fields("models", "points"))
	}
	var tags []string
	extend := func(section config.Node) config.Node {
		entries := section.Entries()
		for i, entry := range entries {
			key := source.Key(entry.Name())
			entries[i], tags = config.Merge(append([]config.Node{entry}, extensions[key]...)...), append(tags, entry.Name())
			delete(extensions, key)
		}
		return section.Map(entries...)
	}
	sections := []config.Node{extend(gather(parts, "devices")), extend(gather(parts, "blocks")),
		main.Get("simulation").Map(extend(gather(simulations, "models")), gather(simulations, "points"))}
	if containers := extend(gather(parts, "containers")); len(containers.Entries()) > 0 {
		sections = append(sections, containers)
	}
	for _, left := range extensions {
		l.findings.Errorf(left[0].KeyPos(), "there is no %s to extend%s", left[0].Name(), source.Hint(left[0].Name(), tags))
	}
	for _, key := range own {
		sections = append(sections, main.Get(key))
	}
	return root.Map(sections...).OpenFields()
}

func gather(parts []config.Fields, key string) config.Node {
	sections := make([]config.Node, len(parts))
	for i, part := range parts {
		sections[i] = part.Get(key)
	}
	return config.Join(sections...)
}

// include returns a file, followed by those that it includes.
func (l *loader) include(file config.Fields, read map[string]bool) []config.Fields {
	parts := []config.Fields{file}
	for _, item := range file.Get("include").Items() {
		fsys, inside, shown := l.folder.Locate(item.String(""))
		if read[shown] || len(read) > maxIncluded {
			item.Errorf("%s is part of the project already, or that has more than %d files; remove it here", shown, maxIncluded)
			continue
		}
		read[shown] = true
		text, err := source.Read(fsys, inside, shown, config.MaxFileSize)
		if err != nil {
			item.Errorf("%v", err)
			continue
		}
		if root := config.Parse(text, l.folder, &l.findings); root.Exists() && root.HasVersion("file", formatVersion) {
			parts = append(parts, l.include(root.Fields(slices.Concat(partKeys, []string{"version", "description", "include", "templates"})...), read)...)
		}
	}
	return parts
}

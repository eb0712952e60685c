// Package profile finds and opens the files that describe a make of device.
package profile

import (
	"embed"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

const formatVersion = 1

//go:embed *.yaml
var builtIn embed.FS

// Names lists the built-in profiles.
func Names() (names []string) {
	entries, _ := builtIn.ReadDir(".")
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}

// Text returns the file of a built-in profile.
func Text(name string) ([]byte, error) {
	if !slices.Contains(Names(), strings.ToLower(name)) {
		return nil, fmt.Errorf("there is no built-in profile %s%s", name, source.Hint(name, Names()))
	}
	return builtIn.ReadFile(strings.ToLower(name) + ".yaml")
}

// Open reads the profile that a device's entry names: a built-in one, or a .yaml file. If there is none, every section is absent.
func Open(node config.Node) config.Fields {
	none := config.Fields{Node: node}
	if !node.Exists() {
		return none
	}
	name := node.String("")
	fsys, inside, shown := node.Folder().Locate(name)
	if extension := strings.ToLower(path.Ext(name)); extension != ".yaml" && extension != ".yml" {
		if _, err := Text(name); err != nil {
			node.Errorf("%v", err)
			return none
		}
		fsys, inside, shown = builtIn, strings.ToLower(name)+".yaml", "the profile "+name
	}
	file, err := source.Read(fsys, inside, shown, config.MaxFileSize)
	if err != nil {
		node.Errorf("%v", err)
		return none
	}
	root := config.Parse(file, node.Folder(), node.Findings())
	if !root.Exists() || !root.HasVersion("profile", formatVersion) {
		return none
	}
	fields := root.Fields("version", "description", "modbus", "hart", "opcua", "drive", "simulation")
	fields.Get("description").String("")
	return fields
}

package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Println(version())
	return err
}

// version is what the Go toolchain has stamped: a tag, or the commit's time and hash, with +dirty for a changed tree.
func version() string {
	name := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		name = info.Main.Version
	}
	return fmt.Sprintf("ffb %s, built with %s for %s/%s", name, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

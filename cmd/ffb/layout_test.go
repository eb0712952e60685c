package main

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/flexblock/ffb/"

var update = flag.Bool("update", false, "add the present exported names to testdata/exported.list")

func loadPackages(t *testing.T, mode packages.LoadMode) []*packages.Package {
	all, err := packages.Load(&packages.Config{Mode: mode | packages.NeedName, Dir: "../.."}, "./...")
	if err != nil || len(all) < 10 || packages.PrintErrors(all) > 0 {
		t.Fatalf("%d packages were loaded: %v", len(all), err)
	}
	return all
}

func TestImportsPointOneWay(t *testing.T) {
	layers := []string{"lang", "blocks", "sequencer", "gateway", "playground", "examples", "cmd", "docs"}
	layer := func(path string) int {
		top, _, _ := strings.Cut(strings.TrimPrefix(path, module), "/")
		return slices.Index(layers, top)
	}
	for _, p := range loadPackages(t, packages.NeedImports) {
		own := layer(p.PkgPath)
		if own < 0 {
			t.Errorf("%s is in no layer", p.PkgPath)
		}
		for path := range p.Imports {
			if strings.HasPrefix(path, module) && layer(path) > own {
				t.Errorf("%s imports %s, which is above it", p.PkgPath, path)
			}
			if core := own == 1 || own == 2; core && slices.Contains([]string{"os", "net", "io", "context"}, path) {
				t.Errorf("%s is in the core, and imports %s", p.PkgPath, path)
			}
		}
	}
}

// What a release has exported stays. A line may be added to the list, and never changed or removed.
func TestExportedNamesStay(t *testing.T) {
	var present []string
	for _, p := range loadPackages(t, packages.NeedTypes) {
		if p.Name != "main" && !strings.Contains(p.PkgPath, "/internal") {
			present = append(present, exported(p.Types)...)
		}
	}
	data, _ := os.ReadFile("testdata/exported.list")
	promised := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	if *update {
		promised = slices.Compact(slices.Sorted(slices.Values(append(promised, present...))))
		if err := os.WriteFile("testdata/exported.list", []byte(strings.Join(promised, "\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range promised {
		if !slices.Contains(present, line) {
			t.Errorf("promised, and gone: %s", line)
		}
	}
	for _, line := range present {
		if !slices.Contains(promised, line) {
			t.Errorf("new: %s; unexport it, or promise it with -update", line)
		}
	}
}

func exported(p *types.Package) (lines []string) {
	add := func(name string, t types.Type) {
		if signature, ok := t.(*types.Signature); ok { // the names of parameters are no promise
			t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
		}
		lines = append(lines, fmt.Sprintf("%s.%s %s", strings.TrimPrefix(p.Path(), module), name, types.TypeString(t, (*types.Package).Name)))
	}
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		add(name, object.Type())
		named, isType := object.Type().(*types.Named)
		if _, declares := object.(*types.TypeName); !declares || !isType {
			continue
		}
		members := []types.Object{}
		for method := range named.Methods() {
			members = append(members, method)
		}
		switch inner := named.Underlying().(type) {
		case *types.Struct:
			for field := range inner.Fields() {
				members = append(members, field)
			}
		case *types.Interface:
			for method := range inner.Methods() {
				members = append(members, method)
			}
		}
		for _, member := range members {
			if member.Exported() {
				add(name+"."+member.Name(), member.Type())
			}
		}
	}
	return lines
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(0, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}

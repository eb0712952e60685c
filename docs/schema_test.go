package docs_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/flexblock/ffb/gateway/project"
)

const schemaFile = "editors/ffb.schema.json"

type object = map[string]any

func ref(name string) object { return object{"$ref": "#/$defs/" + name} }
func mapOf(name string) object {
	return object{"type": []string{"object", "null"}, "additionalProperties": ref(name)}
}

// orMap is for a key that also takes a plain value.
func orMap(name string) object { return object{"if": object{"type": "object"}, "then": ref(name)} }

// A shape is a map with fixed keys. Its probe is a project that has it, with @ for one more key.
type shape struct {
	page, probe string
	inner       map[string]object
}

func device(protocol, url, rest string) string {
	return fmt.Sprintf("devices: {D: {protocol: %s, url: %q, %s}}", protocol, url, rest)
}

func shapes() map[string]shape {
	sections := map[string]object{"devices": mapOf("device"), "blocks": mapOf("block"), "simulation": ref("simulation")}
	root := map[string]object{"version": {"const": 1}, "templates": mapOf("template"), "restart": ref("restart"), "recorder": orMap("recorder"), "scada": ref("scada"), "cluster": ref("cluster")}
	maps.Copy(root, sections)
	const tcp, opc, hart = "tcp://a.invalid", "opc.tcp://a.invalid", "hart-ip://a.invalid"
	return map[string]shape{
		"project":      {"project.md", "@", root},
		"template":     {"templates.md", "templates: {T: {for: [{}], @}}", sections},
		"restart":      {"operating.md", "restart: {@}", nil},
		"recorder":     {"operating.md", "recorder: {@}", nil},
		"scada":        {"api.md", "scada: {@}", map[string]object{"points": mapOf("scada-point")}},
		"cluster":      {"cluster.md", "cluster: {gateways: {G: {}}, @}", map[string]object{"gateways": mapOf("gateway")}},
		"gateway":      {"cluster.md", "cluster: {gateways: {G: {@}}}", map[string]object{"scada": ref("scada"), "runs": {}}},
		"scada-point":  {"api.md", "blocks: {B: {type: AI}}\nscada: {points: {B.OUT: {address: 0, @}}}", nil},
		"simulation":   {"project.md", "simulation: {@}", map[string]object{"models": mapOf("block"), "points": {"additionalProperties": orMap("feed")}}},
		"feed":         {"project.md", "blocks: {B: {type: AI}}\nsimulation: {points: {B.IN: {from: B.OUT, @}}}", nil},
		"program":      {"project.md", "blocks: {B: {@}}", nil},
		"modbus":       {"modbus.md", device("modbus", tcp, "@"), map[string]object{"points": mapOf("modbus-point"), "tls": ref("tls"), "map": orMap("map")}},
		"modbus-point": {"modbus.md", device("modbus", tcp, "points: {P: {address: 0, @}}"), nil},
		"tls":          {"modbus.md", device("modbus", "tcp+tls://a.invalid", "tls: {@}"), nil},
		"map":          {"register-maps.md", device("modbus", tcp, "map: {file: a.csv, @}"), nil},
		"hart":         {"hart.md", device("hart", hart, "@"), map[string]object{"points": mapOf("hart-point")}},
		"hart-point":   {"hart.md", device("hart", hart, "points: {P: {command: 1, @}}"), nil},
		"opcua":        {"opcua.md", device("opcua", opc, "@"), map[string]object{"points": mapOf("opcua-point")}},
		"opcua-point":  {"opcua.md", device("opcua", opc, `points: {P: {node: "i=1", @}}`), nil},
	}
}

// offered returns what the loader says may stand in place of a wrong word.
func offered(probe, entry, before string) []string {
	text := "version: 1\n" + strings.Replace(probe, "@", entry, 1)
	_, err := project.Load(".", project.Options{Purpose: project.Check, Files: fstest.MapFS{"ffb.yaml": {Data: []byte(text)}}})
	if found := regexp.MustCompile(before + `.*choose from (.*)`).FindStringSubmatch(fmt.Sprint(err)); found != nil {
		return strings.Split(found[1], ", ")
	}
	return nil
}

func oneOf(words []string) object {
	return object{"anyOf": []object{{"enum": words}, {"type": "string", "pattern": `\$\(`}}}
}

func (s shape) definition(t *testing.T) object {
	keys, properties := offered(s.probe, "zzzzzzzz: 1", "unknown key zzzzzzzz"), object{"<<": true}
	if keys == nil {
		t.Fatalf("the loader lists no keys for %s", s.probe)
	}
	for _, key := range keys {
		property := object{}
		if words := offered(s.probe, key+": zzzzzzzz", "error: .*zzzzzzzz"); s.inner[key] == nil && key != "profile" && regexp.MustCompile(`^\[[A-Za-z]`).MatchString(fmt.Sprint(words)) {
			property = oneOf(words)
		}
		if row := regexp.MustCompile("(?m)^\\| (?:`\\w+`, )*`" + key + "`[^|]*\\|(?:.*\\|)? (.*) \\|$").FindStringSubmatch(pages(t)[s.page]); row != nil {
			property["description"] = regexp.MustCompile(`\[([^]]*)\]\([^)]*\)`).ReplaceAllString(row[1], "$1")
		}
		maps.Copy(property, s.inner[key])
		properties[key] = property
	}
	return object{"type": []string{"object", "null"}, "properties": properties, "additionalProperties": false}
}

func when(key, value, then string) object {
	return object{"if": object{"type": "object", "required": []string{key}, "properties": object{key: object{"const": value}}}, "then": ref(then)}
}

func schema(t *testing.T) []byte {
	defs := map[string]object{}
	for name, s := range shapes() {
		defs[name] = s.definition(t)
	}
	var devices, kinds []object
	protocols := offered(`devices: {D: {url: a, @}}`, "protocol: zzzzzzzz", "zzzzzzzz")
	for _, protocol := range slices.DeleteFunc(protocols, func(name string) bool { return defs[name] == nil }) {
		devices = append(devices, when("protocol", protocol, protocol))
	}
	defs["device"] = object{"required": []string{"protocol"}, "properties": object{"protocol": oneOf(slices.DeleteFunc(protocols, func(name string) bool { return name == "" }))}, "allOf": devices}
	var names []string
	for _, kind := range project.Types() {
		params := object{}
		for _, slot := range kind.New("B").Common().Slots() {
			if p := slot.Param(); slot.Index() >= 0 && p.Write != 0 && !strings.Contains(p.Name, ".") && (kind.Lists == nil || p.Name == strings.ToUpper(p.Name)) {
				params[p.Name] = object{"description": p.Doc}
			}
		}
		properties := object{"<<": true}
		for _, key := range offered("blocks: {B: {type: "+kind.Name+", @}}", "zzzzzzzz: 1", "unknown key zzzzzzzz") {
			properties[key] = true
		}
		properties["params"] = object{"properties": params}
		defs[kind.Name] = object{"description": kind.Doc, "properties": properties, "additionalProperties": false}
		names, kinds = append(names, kind.Name), append(kinds, when("type", kind.Name, kind.Name))
	}
	described := maps.Clone(defs["program"]["properties"].(object))
	described["type"] = oneOf(names)
	defs["block"] = object{"properties": described, "allOf": append(kinds, object{"if": object{"not": object{"required": []string{"type"}}}, "then": ref("program")})}
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(defs)) {
		data, _ := json.Marshal(defs[name])
		lines = append(lines, fmt.Sprintf("%q: %s", name, data))
	}
	return []byte(`{"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "An ffb project",
"$comment": "Generated from the loader: go test ./docs -run Schema -update",
"$ref": "#/$defs/project", "required": ["version"], "$defs": {` + "\n" + strings.Join(lines, ",\n") + "\n}}\n")
}

func TestTheSchemaHasTheLoadersKeys(t *testing.T) {
	want := schema(t)
	if *update {
		if err := os.WriteFile(schemaFile, want, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile(schemaFile); !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), want) {
		t.Errorf("%s is out of date; run this test with -update", schemaFile)
	}
}

func TestTheSchemaJudgesAsTheLoaderDoes(t *testing.T) {
	compiled, err := jsonschema.NewCompiler().Compile(schemaFile)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text string) error {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			return err
		}
		return compiled.Validate(withTextKeys(value))
	}
	var texts []string
	for _, pattern := range []string{"../examples/*/*.yaml", "../gateway/project/testdata/version1*/ffb.yaml"} {
		names, _ := filepath.Glob(pattern)
		for _, name := range names {
			data, _ := os.ReadFile(name)
			texts = append(texts, string(data))
		}
	}
	for _, page := range pages(t) {
		for _, block := range fenced.FindAllStringSubmatch(page, -1) {
			if block[1] == "yaml" && strings.HasPrefix(block[2], "version:") {
				texts = append(texts, block[2])
			}
		}
	}
	for _, text := range texts {
		if err := validate(text); err != nil {
			t.Errorf("%.200s\n%v", text, err)
		}
	}
	wrong := []string{"blocks: {B: {type: PDI}}", "blocks: {B: {type: AI, users: [A]}}", device("modbus", "tcp://a", "points: {P: {address: 0, type: floot32}}"), device("hart", "a", "unit: 1")}
	for _, s := range shapes() {
		wrong = append(wrong, strings.Replace(s.probe, "@", "zzzzzzzz: 1", 1))
	}
	for _, text := range wrong {
		if len(texts) < 25 || validate("version: 1\n"+text) == nil {
			t.Errorf("it takes %s, after %d projects", text, len(texts))
		}
	}
}

func withTextKeys(value any) any {
	switch v := value.(type) {
	case map[any]any:
		plain := object{}
		for key, inner := range v {
			plain[fmt.Sprint(key)] = inner
		}
		return withTextKeys(plain)
	case object:
		for key := range v {
			v[key] = withTextKeys(v[key])
		}
	case []any:
		for i := range v {
			v[i] = withTextKeys(v[i])
		}
	}
	return value
}

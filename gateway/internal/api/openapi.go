package api

import (
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/access"
)

type object = map[string]any

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

const refusals = "400: a malformed request. 401: no known token. 403: too low a role, or another Host or Origin. 404: no such name. " +
	"409: refused by a block, a device or the project's check. 413: too long a body. 429: too many streams or queries. " +
	"503: the cycle is not running. 507: done, but not saved."

// describe derives the OpenAPI description from the routes and their types.
func describe() object {
	schemas, paths := object{}, object{}
	json := func(t reflect.Type) object { return object{"application/json": object{"schema": schemaOf(t, schemas)}} }
	for _, r := range routes() {
		content := object{r.content: object{"schema": object{"type": "string"}}}
		if r.result != nil {
			content = json(r.result)
		}
		operation := object{"summary": r.summary, "x-role": r.role.String(), "parameters": r.parameters(), "responses": object{
			"200": object{"description": "Success.", "content": content}, "default": object{"description": refusals, "content": json(reflect.TypeFor[Failure]())}}}
		if r.role != access.Anyone {
			operation["security"] = []object{{"token": []string{}}}
		}
		if r.body != nil {
			operation["requestBody"] = object{"content": json(r.body)}
		}
		if paths[r.path] == nil {
			paths[r.path] = object{}
		}
		paths[r.path].(object)[strings.ToLower(r.method)] = operation
	}
	return object{"openapi": "3.0.3", "paths": paths,
		"info":       object{"title": "ffb", "version": "1", "description": "A later ffb may add routes, and fields to responses."},
		"components": object{"schemas": schemas, "securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}}}}
}

func (r route) parameters() []object {
	list := []object{}
	add := func(name, in string) {
		schema := object{"type": parameters[name].kind}
		if parameters[name].kind == "array" {
			schema["items"] = object{"type": "string"}
		}
		list = append(list, object{"name": name, "in": in, "required": in == "path", "description": parameters[name].doc, "schema": schema})
	}
	for _, match := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		add(match[1], "path")
	}
	for _, name := range r.query {
		add(name, "query")
	}
	return list
}

func schemaOf(t reflect.Type, schemas object) object {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Time]():
		return object{"type": "string", "format": "date-time"}
	case kind == reflect.Pointer:
		schema := schemaOf(t.Elem(), schemas)
		schema["nullable"] = true
		return schema
	case kind == reflect.Slice:
		return object{"type": "array", "items": schemaOf(t.Elem(), schemas)}
	case kind == reflect.Struct:
		schemas[t.Name()] = structSchema(t, schemas)
		return object{"$ref": "#/components/schemas/" + t.Name()}
	case kind == reflect.Interface:
		return object{"nullable": true}
	default:
		return object{"type": map[reflect.Kind]string{reflect.String: "string", reflect.Bool: "boolean", reflect.Float64: "number",
			reflect.Int: "integer", reflect.Int64: "integer", reflect.Map: "object"}[kind]}
	}
}

func structSchema(t reflect.Type, schemas object) object {
	properties, required := object{}, []string{}
	for _, field := range fieldsOf(t) {
		name, optional, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" {
			continue
		}
		schema := schemaOf(field.Type, schemas)
		if doc := field.Tag.Get("doc"); doc != "" {
			schema["description"] = doc
		}
		if properties[name] = schema; optional == "" {
			required = append(required, name)
		}
	}
	schema := object{"type": "object", "properties": properties}
	if len(required) > 0 {
		schema["required"] = required
	}
	return schema
}

// fieldsOf differs from reflect.VisibleFields as JSON does: an embedded struct's name hides none of its fields.
func fieldsOf(t reflect.Type) (fields []reflect.StructField) {
	for field := range t.Fields() {
		if field.Anonymous {
			fields = append(fields, fieldsOf(field.Type)...)
		} else {
			fields = append(fields, field)
		}
	}
	return fields
}

package lsp

import (
	"regexp"
	"strings"

	"github.com/flexblock/ffb/lang"
)

// The protocol's kinds of item.
const (
	kindFunction = 3
	kindField    = 5
	kindVariable = 6
	kindModule   = 9
	kindKeyword  = 14
	kindStep     = 23
)

type item struct {
	Label    string `json:"label"`
	Kind     int    `json:"kind"`
	Detail   string `json:"detail,omitempty"`
	TextEdit edit   `json:"textEdit"`
}

var (
	afterTag  = regexp.MustCompile(`('[^'"\s.]+'|(?:[\pL\d_]|\$\([^()]*\))+)\.("[^"]*|[\pL\d_.]*)$`)
	inBranch  = regexp.MustCompile(`(?i)\b(?:Next|Previous|Abort)\s*=\s*(?:[^=]*\bAND\s+)?([^="]*)$`)
	condition = regexp.MustCompile(`(?i)\bIF\b`)
	inProse   = regexp.MustCompile(`^(?:[^"]|"[^"]*")*?(?:#|//|(?i:log|alarm|opaction)\s*\(\s*"[^"]*$)`)
	inWord    = regexp.MustCompile(`[\pL\d_]*$`)
	plainTag  = regexp.MustCompile(`^\pL[\pL\d_]*$`)
	words     = strings.Fields("Name Set Clear Rise On Fall Off Watchdog Next Previous Abort Input Output Variable Sequential Execution AND OR XOR NOT IF THEN ELSE ON OFF TRUE FALSE Auto Man Cas RCas ROut OOS")
)

func (*server) complete(d *document, p params) (any, error) {
	before, line := d.before(p.Position)
	items, typed := []item{}, inWord.FindString(before)
	offer := func(label string, kind int, detail string) {
		end := len(before)
		if strings.HasSuffix(label, `"`) && strings.HasPrefix(line[end:], `"`) { // which the editor has added
			end++
		}
		items = append(items, item{label, kind, detail, edit{spanIn(line, p.Position.Line, len(before)-len(typed), end), label}})
	}
	if inProse.MatchString(before) {
		return items, nil
	}
	if m := afterTag.FindStringSubmatch(before); m != nil {
		if block := d.blockNamed(m[1], ""); block != nil {
			typed = m[2]
			for _, slot := range block.Common().Slots() {
				offer(slot.Param().Name, kindField, strings.SplitN(describe(slot), "\n", 2)[0])
			}
		}
		return items, nil
	}
	program := d.programAt(p.Position.Line)
	if m, quoted := inBranch.FindStringSubmatch(before), strings.Count(before, `"`)%2 == 1; program != nil && (quoted || m != nil && !condition.MatchString(m[0])) {
		quote := ""
		if quoted {
			quote, typed = `"`, before[strings.LastIndexByte(before, '"'):]
		} else {
			typed = m[1]
		}
		for _, step := range program.Steps {
			offer(quote+step.Name+quote, kindStep, "")
		}
		return items, nil
	}
	for _, block := range d.blocks() {
		tag := block.Common().Tag()
		if d.isProgram() && !plainTag.MatchString(tag) {
			tag = "'" + tag + "'"
		}
		offer(tag, kindModule, block.Common().Type().Name)
	}
	if strings.HasSuffix(d.path, ".scenario") {
		for word := range strings.FieldsSeq("Scenario set run expect always never answer autoanswer fault clock within for alarm") {
			offer(word, kindKeyword, "")
		}
	}
	if program == nil {
		return items, nil
	}
	for _, decl := range program.Decls {
		offer(decl.Name, kindVariable, roles[decl.Role]+" "+decl.Type.String())
	}
	for name, usage := range lang.Functions() {
		offer(name, kindFunction, usage)
	}
	for _, word := range words {
		offer(word, kindKeyword, "")
	}
	return items, nil
}

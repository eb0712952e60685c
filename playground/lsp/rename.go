package lsp

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/workspace"
	"github.com/flexblock/ffb/sequencer"
)

var (
	declarable = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)
	jump       = regexp.MustCompile(`(?i)('[^']+'|[\pL\d_]+)\.STEP\.JUMP\s*[=,]\s*"([^"]*)"`)
	stepName   = regexp.MustCompile(`^[\pL\d_][\pL\d_ -]*$`)
)

// rename finds the uses by their text, and then loads the project as it would be. If one was missed or mistaken, that fails, and nothing is changed.
func (s *server) rename(d *document, p params) (any, error) {
	y, name := s.symbolAt(d, p.Position), strings.Trim(p.NewName, `" `)
	isStep := strings.HasPrefix(y.name, `"`)
	switch {
	case len(y.mentions()) == 0 || d.site == nil:
		return nil, errors.New("only a program's own names and steps can be renamed")
	case isStep && !stepName.MatchString(name), !isStep && !declarable.MatchString(name):
		return nil, fmt.Errorf("%q cannot be that name; use letters, digits and _, and in a step's, spaces", name)
	case isStep && (source.Key(y.name) == `"INITIAL STEP"`) != (source.Key(name) == "INITIAL STEP") && y.program.Sequential:
		return nil, errors.New("the name Initial Step decides where the sequence starts; change it by hand")
	}
	now := s.try(d.site, nil).Review()
	if err := problemOf(now); err != nil {
		return nil, fmt.Errorf("mend the errors first: %w", err)
	}
	var tags []string
	for _, home := range now.Project.Directory() {
		for _, block := range home.Blocks() {
			if running, ok := block.(*sequencer.Block); ok && d.site.pathOf(running.Program().Pos.File.Name) == y.path && running.Program().Pos.Offset == y.program.Pos.Offset {
				tags = append(tags, running.Tag())
			}
		}
	}
	changes, texts := map[string][]edit{}, map[string]string{}
	for file, text := range s.texts(d.site) {
		spans := usesIn(file, text, tags, y.name)
		if d.site.pathOf(file) == y.path {
			for _, m := range y.mentions() {
				spans = append(spans, spanOf(m.Pos, m.End))
			}
		}
		if len(spans) == 0 {
			continue
		}
		slices.SortFunc(spans, func(a, b span) int { return cmp.Or(b.Start.Line-a.Start.Line, b.Start.Character-a.Start.Character) })
		lines, uri := strings.Split(text, "\n"), s.uriOf(d.site.pathOf(file))
		for _, at := range slices.Compact(spans) {
			line := lines[min(at.Start.Line, len(lines)-1)]
			from, to := offsetIn(line, at.Start.Character), offsetIn(line, at.End.Character)
			if source.Key(line[from:to]) != source.Key(strings.Trim(y.name, `"`)) {
				return nil, fmt.Errorf("line %d of %s has hidden characters; format the file first", at.Start.Line+1, file)
			}
			lines[at.Start.Line], changes[uri] = line[:from]+name+line[to:], append(changes[uri], edit{at, name})
		}
		texts[file] = strings.Join(lines, "\n")
	}
	if err := problemOf(s.try(d.site, texts).Review()); err != nil {
		return nil, fmt.Errorf("nothing is renamed, because that would give an error: %w", err)
	}
	return map[string]any{"changes": changes}, nil
}

func problemOf(review workspace.Review) error {
	if i := slices.IndexFunc(review.Findings, func(f source.Finding) bool { return !f.Warning }); i >= 0 {
		return fmt.Errorf("%s: %s", review.Findings[i].Pos, review.Findings[i].Message)
	}
	return review.Err
}

// usesIn finds Tag.NAME in any file, and NAME among a block's links and params.
func usesIn(file, text string, tags []string, name string) (spans []span) {
	parameters := map[position]bool{} // whose names may have a dot too
	eachEntry(file, text, func(e entry, under string) {
		if (under == "links" || under == "params") && strings.Contains(e.key.Value, ".") {
			parameters[spanOfKey(text, e.key).Start] = true
		}
	})
	for number, line := range strings.Split(text, "\n") {
		for _, m := range reference.FindAllStringSubmatchIndex(line, -1) {
			if m[4] >= 0 && !strings.HasSuffix(line[:m[0]], ".") && source.Key(line[m[4]:m[5]]) == source.Key(name) && standsForAny(line[m[2]:m[3]], tags) && !parameters[position{number, units(line[:m[0]])}] {
				quote := strings.Count(name, `"`) / 2
				spans = append(spans, spanIn(line, number, m[4]+quote, m[5]-quote))
			}
		}
		if m := jump.FindStringSubmatchIndex(line); m != nil && standsForAny(line[m[2]:m[3]], tags) && source.Key(`"`+line[m[4]:m[5]]+`"`) == source.Key(name) {
			spans = append(spans, spanIn(line, number, m[4], m[5]))
		}
	}
	for _, e := range entriesOf(file, text, tags...) {
		for _, key := range e.keysNamed(name, "links", "params") {
			if strings.EqualFold(key.Value, name) {
				spans = append(spans, spanOfKey(text, key))
			}
		}
	}
	return spans
}

package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/sequencer"
)

func lineOf(text string) (span, error) {
	const longest = 4096
	if len(text) > longest || source.Printable(text) != text {
		return span{}, fmt.Errorf("write one line of up to %d characters", longest)
	}
	file := source.NewFile("", text).Straightened()
	return span{source.Pos{File: file}, file.Text}.slice(0, codeLength(file.Text)), nil
}

func firstError(findings source.Findings) error {
	if len(findings) == 0 {
		return nil
	}
	return errors.New(findings[0].Message)
}

// Line binds one statement that stands in no file.
func Line(text string, session *dryrun.Session) (*Run, error) {
	line, err := lineOf(text)
	if err != nil || line.text == "" {
		return nil, cmp.Or(err, errors.New("write a statement, like set Tag.PARAM = 5"))
	}
	keyword, rest := line.word()
	run, findings := (&Scenario{statements: []statement{{keyword, rest}}}).Bind(session)
	return run, firstError(findings)
}

// Condition binds what expect would take. Call the result once after each execution, for it may hold timers.
func Condition(text string, session *dryrun.Session) (func() blocks.Value, error) {
	line, err := lineOf(text)
	if err != nil {
		return nil, err
	}
	b := &binder{Run: &Run{Session: session}, statement: statement{keyword: span{line.pos, "a condition"}}}
	return b.condition(line).evaluate, firstError(b.findings)
}

// Set returns the statement that gives a parameter a value, as a person types that. What could be taken for more than a value is refused.
func Set(slot blocks.Slot, value string) (string, error) {
	p := slot.Param()
	switch w, err := p.Parse(value); {
	case p.Kind == blocks.Text && (strings.ContainsAny(value, `"“”„`) || source.Printable(value) != value):
		return "", fmt.Errorf("a dry run cannot give %s a text with double quotes or line breaks; leave them out", slot)
	case p.Kind == blocks.Text:
		value = `"` + value + `"`
	case strings.EqualFold(strings.TrimSpace(value), "bad"):
		value = "bad"
	case err != nil:
		return "", err
	case plainLabel.MatchString(p.Format(w.Num)):
		value = p.Format(w.Num)
	default:
		value = strconv.FormatFloat(w.Num, 'f', -1, 64)
	}
	return "set " + slot.Path() + " = " + value, nil
}

var plainLabel = regexp.MustCompile(`^\pL[\pL\d_]*$`)

// Answer returns the statement that answers one of a block's open prompts.
func Answer(program *sequencer.Block, prompt sequencer.Prompt, n float64) string {
	statement := "answer " + program.Tag()
	switch open := program.Prompts(); {
	case len(open) > 1:
		statement += ` "` + prompt.Step + ": " + prompt.Text + `"`
	case !strings.ContainsAny(prompt.Text, `"“”„‘’–−`) && source.Printable(prompt.Text) == prompt.Text:
		statement += ` "` + prompt.Text + `"`
	}
	if n != 1 {
		statement += " = " + strconv.FormatFloat(n, 'f', -1, 64)
	}
	return statement
}

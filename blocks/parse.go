package blocks

import (
	"fmt"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

var truthWords = map[string]float64{"ON": 1, "TRUE": 1, "YES": 1, "OFF": 0, "FALSE": 0, "NO": 0}

// Parse reads a value as people type it for this parameter: text, a number, a
// time like 5m, on or off, a named value, or flags joined by commas.
func (p *Param) Parse(text string) (Write, error) {
	if p.Kind == Text {
		return Write{Value: Good(0), Text: text}, nil
	}
	text = strings.TrimSpace(text)
	if n, ok := source.ParseNumber(text); ok {
		return Write{Value: Good(n)}, nil
	}
	n, err := p.parseLabels(text)
	if err == nil {
		return Write{Value: Good(n)}, nil
	}
	if n, ok := truthWords[strings.ToUpper(text)]; ok && (len(p.Labels) == 0 || p.Kind != Bits && p.Labels[0].Num == 0) {
		return Write{Value: Good(n)}, nil
	}
	if len(p.Labels) > 0 {
		return Write{}, err
	}
	if d, err := source.ParseDuration(strings.ReplaceAll(text, " ", "")); err == nil && strings.ContainsAny(text, "dhmsDHMS") {
		if p.Units != "" && p.Units != "s" {
			return Write{}, fmt.Errorf("%s is in %s, and %s is a time; write the number alone", p.Name, p.Units, text)
		}
		// A described parameter that is a time has the units s. Of any other it is not known, and 1.5 m may well be metres.
		if p.Units == "" && (p.Doc != "" || strings.HasSuffix(strings.ToLower(text), " m")) {
			return Write{}, fmt.Errorf("%s would be taken for a time, which %s is not known to be; write the number alone", text, p.Name)
		}
		return Write{Value: Good(d.Seconds())}, nil
	}
	return Write{}, fmt.Errorf("%s takes a number like 12.5, a time like 30s, or on or off, not %q", p.Name, text)
}

func (p *Param) parseLabels(text string) (float64, error) {
	if p.Kind != Bits {
		return p.Label(text)
	}
	var flags uint32
	for name := range strings.SplitSeq(text, ",") {
		n, err := p.Label(name)
		if err != nil {
			return 0, err
		}
		flags |= uint32(n)
	}
	return float64(flags), nil
}

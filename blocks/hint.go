package blocks

import (
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// plainWords leads from what people call a parameter to its FF names, which spelling alone would miss: a drive's Speed is not its SPEED_IN.
var plainWords = map[string][]string{
	"MODE":     {"MODE_BLK.TARGET", "MODE_BLK.ACTUAL"},
	"SETPOINT": {"SP", "SP_D"},
	"SPEED":    {"SP", "PV"},
	"VALUE":    {"OUT", "OUT_D"},
	"START":    {"RUN"},
	"STOP":     {"RUN"},
	"FAULT":    {"FAULTED"},
}

// hint ends the message about a parameter that the block lacks.
func (b *Base) hint(name string) string {
	names := make([]string, len(b.kind.params))
	for i, p := range b.kind.params {
		names[len(names)-1-i] = p.Name // the block's own before the universal ones
	}
	meant := slices.DeleteFunc(slices.Clone(plainWords[source.Key(name)]), func(meant string) bool { return !slices.Contains(names, meant) })
	if len(meant) > 0 {
		return "; did you mean " + strings.Join(meant, " or ") + "?"
	}
	if hint := source.Hint(name, names); hint != "" {
		return hint
	}
	return source.Hint(name, names[:len(names)-b.universal])
}

package view

import (
	"regexp"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// wiring matches what passes between blocks, and tells a person nothing new.
var wiring = regexp.MustCompile(`^(BKCAL_|RCAS_|ROUT_|LOOP\.)|\.OK$|_ALM$`)

// faceOf chooses a block's results and commands, and its buttons.
func faceOf(base *blocks.Base) (face, buttons []string) {
	const most = 100 // the rest are among all its parameters
	if slices.Contains([]string{"Device", "AI", "AO", "DI", "DO", "PID", "Drive"}, base.Type().Name) {
		return nil, nil
	}
	for _, slot := range base.Slots() {
		switch p := slot.Param(); {
		case slot.Index() < 0 || wiring.MatchString(p.Name):
		case slices.Contains([]string{"START_D", "STOP_D", "RESET_D", "ZERO_D", "TARE_D"}, p.Name) && !slot.Linked():
			buttons = append(buttons, p.Name)
		case (p.Class == blocks.Output || p.Class == blocks.Variable) && len(face) < most && !trend.IsSpare(slot):
			face = append(face, p.Name)
		}
	}
	return face, buttons
}

package blocks_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

var infinity = math.Inf(1)

func TestStartingValues(t *testing.T) {
	b := newProbe()
	b.want(t, "high", blocks.Good(10))
	b.want(t, "IN", blocks.Value{Status: blocks.BadNotConnected})
	b.want(t, "OUT", blocks.Value{Status: blocks.BadNotConnected})
	b.want(t, "UNSET", blocks.Value{Num: infinity, Status: blocks.BadNotConnected})
	b.want(t, "MODE_BLK.NORMAL", mode(blocks.Auto).Value)
	if _, err := b.Slot("CHOISE"); err == nil || !strings.Contains(err.Error(), "CHOICE") {
		t.Errorf("got %v, want a hint", err)
	}
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	for _, c := range []struct {
		name    string
		write   blocks.Write
		refusal string
	}{
		{"ST_REV", number(1), "cannot write P.ST_REV: it is read-only"},
		{"OUT", number(1), "the target mode is Auto, and this write needs Man or OOS"},
		{"SP", blocks.Write{}, "the value is Bad"},
		{"IN", blocks.Write{By: blocks.FromProgram}, "the value is Bad"},
		{"SP", number(math.NaN()), "not a usable number"},
		{"IN", number(infinity), "not a usable number"},
		{"SP", number(-1), "it is too low"},
		{"LOW", number(-6), "below the least value, -5"},
		{"LOW", number(51), "above the greatest value, 50"},
		{"LOW", number(11), "the settings clash"},
		{"COUNT", number(1.5), "whole numbers"},
		{"COUNT", number(256), "above the greatest value, 255"},
		{"CHOICE", number(2), "fail_open (1), fail_shut (4)"},
		{"FLAGS", number(3), "no flag 0x2"},
		{"LABEL", blocks.Write{Value: blocks.Good(0), Text: strings.Repeat("x", 1025)}, "longer than 1024"},
		{"LABEL", blocks.Write{Value: blocks.Good(0), Text: "clash"}, "the settings clash"},
		{"MODE_BLK", mode(blocks.Cas), "the mode Cas is not permitted; use Auto, Man or OOS"},
		{"MODE_BLK.TARGET", mode(blocks.IMan), "not permitted"},
		{"MODE_BLK.PERMITTED", number(float64(blocks.In(blocks.LO))), "LO cannot be its target"},
		{"ALARM_SUM.UNACKNOWLEDGED", number(1), "only 0"},
	} {
		b, fresh := newProbe(), newProbe()
		b.write(t, c.name, c.write, c.refusal)
		for i, s := range b.Slots() {
			if before := fresh.Slots()[i]; s.Value() != before.Value() || s.Text() != before.Text() {
				t.Errorf("a refused write to %s changed %s", c.name, s)
			}
		}
		if len(b.replaced) > 0 {
			t.Errorf("the block was told of a refused write to %s", c.name)
		}
	}
}

func TestAcceptedWrites(t *testing.T) {
	b := newProbe()
	if n, err := b.slot(t, "SP").Check(number(99)); n != 10 || err != nil || b.sp.Num != 0 {
		t.Errorf("Check gave %v, %v and left %v", n, err, b.sp.Num)
	}
	b.write(t, "SP", number(99), "")
	b.want(t, "SP", blocks.Good(10))
	if !slices.Equal(b.replaced, []blocks.Value{blocks.Good(0)}) {
		t.Errorf("the block was told of %v", b.replaced)
	}

	b.write(t, "IN", number(7), "")
	b.write(t, "IN", blocks.Write{Value: blocks.Value{Num: math.NaN(), Status: blocks.BadSensor}}, "")
	b.want(t, "IN", blocks.Value{Num: 7, Status: blocks.BadSensor})

	b.write(t, "LABEL", blocks.Write{Value: blocks.Good(math.NaN()), Text: "Pot"}, "")
	b.want(t, "LABEL", blocks.Good(0))

	b.write(t, "MODE_BLK", mode(blocks.Man), "")
	b.out.Status = blocks.CascadeInitAck
	b.write(t, "OUT", number(3), "")
	b.want(t, "OUT", blocks.Value{Num: 3, Status: blocks.CascadeInitAck})

	b.slot(t, "IN").Connect()
	b.write(t, "IN", number(1), "a link feeds it")
}

func TestRevisionCountsChangedSettings(t *testing.T) {
	b := newProbe()
	b.write(t, "HIGH", blocks.Write{Value: blocks.Good(-1), By: blocks.FromProject}, "") // neither the mode nor Validate has a say
	b.write(t, "HIGH", blocks.Write{Value: blocks.Good(20), By: blocks.FromProject}, "")
	b.write(t, "SP", number(1), "")
	b.write(t, "LOW", number(0), "")
	b.want(t, "ST_REV", blocks.Good(0))
	b.write(t, "UNSET", number(1), "")
	b.want(t, "UNSET", blocks.Good(1))
	for range 2 {
		b.write(t, "LABEL", blocks.Write{Value: blocks.Good(0), Text: "Pot"}, "")
	}
	b.want(t, "ST_REV", blocks.Good(2))
}

func TestGrantDeny(t *testing.T) {
	b, program := newProbe(), blocks.Write{Value: blocks.Good(0), By: blocks.FromProgram}
	b.write(t, "SP", program, "")
	b.write(t, "GRANT_DENY", number(1), "")
	b.write(t, "SP", program, "denies programs")
	b.write(t, "GRANT_DENY", program, "denies programs")
	b.write(t, "SP", number(1), "")
}

func TestModes(t *testing.T) {
	b, c := newProbe(), &blocks.Cycle{}
	b.write(t, "MODE_BLK.PERMITTED", number(float64(blocks.In(blocks.Auto))), "")
	b.write(t, "MODE_BLK", mode(blocks.Man), "use Auto or OOS")
	b.write(t, "MODE_BLK", mode(blocks.OOS), "")
	b.want(t, "MODE_BLK", mode(blocks.Auto).Value)
	b.Execute(c)
	b.want(t, "MODE_BLK", mode(blocks.OOS).Value)
	b.want(t, "HIGH", blocks.Value{Num: 10, Status: blocks.BadOutOfService})
	b.want(t, "BLOCK_ERR", blocks.Good(float64(blocks.ErrorOutOfService)))

	b.Shed(&blocks.Cycle{Settling: true}, blocks.Man)
	b.Shed(c, blocks.Auto)
	b.Execute(c)
	b.want(t, "BLOCK_ERR", blocks.Good(0))
	if got := messages(c); !slices.Equal(got, []string{"mode OOS", "mode target shed to Auto", "mode Auto"}) {
		t.Errorf("events %q", got)
	}

	b = newProbe()
	b.write(t, "MODE_BLK", blocks.Write{Value: mode(blocks.Man).Value, By: blocks.FromProject}, "")
	b.want(t, "MODE_BLK.ACTUAL", mode(blocks.Man).Value)
	b.want(t, "MODE_BLK.NORMAL", mode(blocks.Man).Value)
}

func messages(c *blocks.Cycle) (all []string) {
	for _, e := range c.Events {
		all = append(all, string(e.Kind)+" "+e.Message)
	}
	return all
}

func TestJournal(t *testing.T) {
	b, c := newProbe(), &blocks.Cycle{Now: time.Minute}
	for _, w := range []struct {
		name string
		blocks.Write
	}{
		{"SP", number(1)},
		{"SP", blocks.Write{Value: blocks.Good(99), Who: "the page"}},
		{"CHOICE", blocks.Write{Value: blocks.Good(4), Who: "the page"}},
		{"IN", blocks.Write{Who: "the page"}},
		{"LABEL", blocks.Write{Value: blocks.Good(0), Text: "a\nb", Who: "the page"}},
	} {
		if _, err := b.slot(t, w.name).Write(c, w.Write); err != nil {
			t.Fatal(err)
		}
	}
	want := []string{"write SP = 10 by the page", "write CHOICE = fail_shut by the page", "write IN = bad by the page", `write LABEL = "a\nb" by the page`}
	if got := messages(c); !slices.Equal(got, want) || c.Events[0].Time != time.Minute || c.Events[0].Tag != "P" {
		t.Errorf("events %v", c.Events)
	}
}

func TestParse(t *testing.T) {
	b := newProbe()
	for text, want := range map[string]float64{
		"SP= 12.5 ": 12.5, "SP=5m": 300, "COUNT=on": 1, "CHOICE=Fail Shut": 4, "FLAGS=fail_open, FAIL-SHUT": 5, "MODE_BLK=o/s": float64(blocks.OOS),
	} {
		name, value, _ := strings.Cut(text, "=")
		if w, err := b.slot(t, name).Param().Parse(value); err != nil || w.Value != blocks.Good(want) {
			t.Errorf("%s: got %v, %v, want %v", text, w.Value, err, want)
		}
	}
	for text, want := range map[string]string{"SP=lots": "takes a number", "CHOICE=fail_shot": "fail_shut", "FLAGS=on": "no value named"} {
		name, value, _ := strings.Cut(text, "=")
		if _, err := b.slot(t, name).Param().Parse(value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestStatus(t *testing.T) {
	for status, want := range map[blocks.Status]string{
		0x00: "Bad", 0x10: "Bad, sensor failure", 0x56: "Uncertain, out of range, high limited", 0x83: "Good, constant",
		0xC9: "Good cascade, initialisation requested, low limited", 0xE0: "Good cascade, initiate fault state",
	} {
		v := blocks.Value{Num: 1, Status: status}
		if status.String() != want || v.True() == strings.HasPrefix(want, "Bad") || status.IsGood() != strings.HasPrefix(want, "Good") {
			t.Errorf("%#x is %q, true %v, good %v; want %q", uint8(status), status, v.True(), status.IsGood(), want)
		}
	}
}

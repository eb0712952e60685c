package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/sequencer"
)

var assignment = regexp.MustCompile(`^((?:"[^"]*"|[^="])+)=([^=].*)$`)

func (b *binder) set() action {
	parts, ok := b.rest.match(assignment)
	if !ok || parts[1].text == "" {
		b.fail(b.keyword, "write set Tag.PARAM = value")
		return nil
	}
	slot, ok := b.slot(parts[0])
	if !ok {
		return nil
	}
	if err := slot.Writable(); err != nil && slot.Param().Class != blocks.Point {
		if dryrun.Faultable(slot) == nil {
			b.fail(parts[0], "%v, or override it with: fault %s force %s", err, parts[0].text, parts[1].text)
		}
		b.fail(parts[0], "%v", err)
	}
	at, value := b.keyword.pos, b.value(slot.Param(), parts[1])
	return func() error {
		w := value()
		w.Who = b.Who
		if err := b.Set(slot, w); err != nil {
			return b.failure(at, err.Error())
		}
		return nil
	}
}

// value reads what a parameter is set to: bad, a value as a project would give it, or an expression.
func (b *binder) value(p *blocks.Param, s span) func() blocks.Write {
	text, quoted := strings.CutPrefix(s.text, `"`)
	text, closed := strings.CutSuffix(text, `"`)
	w, err := p.Parse(text)
	switch {
	case s.is("bad"):
		w = blocks.Write{Value: blocks.Value{Status: blocks.BadSensor}}
	case p.Kind == blocks.Text && (!quoted || !closed):
		b.fail(s, "%s is text, so its value needs double quotes", p.Name)
	case err != nil && (quoted || len(p.Labels) > 0 && !strings.ContainsAny(text, ".(")):
		b.fail(s, "%v", err)
	case err != nil:
		e := b.expression(s)
		return func() blocks.Write {
			v := e.Evaluate(&b.Cycle)
			return blocks.Write{Value: blocks.Value{Num: v.Num, Status: min(v.Status.Substatus(), blocks.GoodNonCascade)}}
		}
	}
	return func() blocks.Write { return w }
}

var answerPattern = regexp.MustCompile(`^([^\s="]+)\s*(?:"([^"]*)")?\s*(?:=(.+))?$`)

func (b *binder) answer() action {
	head, within, lasting := b.limits(b.rest)
	parts, ok := head.match(answerPattern)
	if !ok || lasting > 0 {
		b.fail(b.keyword, `write answer TAG, perhaps with "part of the prompt", = a number, and within a time`)
		return nil
	}
	program, ok := b.block(parts[0]).(*sequencer.Block)
	if !ok {
		b.fail(parts[0], "%s has no prompts; name a Sequential or Execution block", parts[0].text)
		return nil
	}
	value := func() blocks.Write { return blocks.Write{Value: blocks.Good(1)} }
	if parts[2].text != "" {
		value = b.value(&blocks.Param{Name: "an answer"}, parts[2])
	}
	at, wanted := b.keyword.pos, parts[1].text
	open := func() []sequencer.Prompt {
		all := program.Prompts()
		if i := slices.IndexFunc(all, func(p sequencer.Prompt) bool { return p.Step+": "+p.Text == wanted }); i >= 0 {
			return all[i:]
		}
		return slices.DeleteFunc(all, func(p sequencer.Prompt) bool { return !holds(p.Text, wanted) })
	}
	return func() error {
		if found, err := b.await(within, func() bool { return len(open()) > 0 }); err != nil {
			return err
		} else if !found {
			return b.failure(at, program.Tag()+" opened no such prompt"+withinText(within))
		}
		w := value()
		if !w.Usable() {
			return b.failure(at, "the answer is Bad")
		}
		if err := program.Answer(&b.Cycle, open()[0], w.Num, b.Who); err != nil {
			return b.failure(at, err.Error())
		}
		return nil
	}
}

func holds(text, part string) bool { return strings.Contains(source.Key(text), source.Key(part)) }

var faultPattern = regexp.MustCompile(`^((?:"[^"]*"|[^\s"])+)\s+(\S+)\s*(.*)$`)

func (b *binder) fault() action {
	parts, ok := b.rest.match(faultPattern)
	if !ok {
		b.fail(b.keyword, "write fault Tag.PARAM with bad, stuck, offset 5, force 5 or clear; or fault DEVICE with offline or clear")
		return nil
	}
	target, kind, amount := parts[0], parts[1], parts[2]
	tag, other, isParam := strings.Cut(target.text, ".")
	if gateway, isGateway := b.Control.Lookup(tag).(dryrun.Gateway); isGateway {
		if _, isLink := gateway.Common().Lookup(other + ".OK"); isLink || !isParam {
			cut := b.isOffline(kind, amount, "a gateway, or the link between two,")
			return func() error { b.Part(gateway, other, cut); return nil }
		}
	}
	if !isParam {
		return b.deviceFault(target, kind, amount)
	}
	slot, ok := b.slot(target)
	if !ok {
		return nil
	}
	if err := dryrun.Faultable(slot); err != nil {
		b.fail(target, "%v", err)
	}
	index := slices.IndexFunc(dryrun.FaultWords, kind.is)
	f := strategy.Fault{Kind: strategy.FaultKind(index)}
	switch w, err := slot.Param().Parse(strings.Trim(amount.text, `"`)); {
	case kind.is("offline"):
		b.fail(kind, "only a whole device goes offline; write fault %s offline, or fault %s bad", slot.Block().Common().Tag(), target.text)
	case index < 0:
		b.fail(kind, "there is no fault %s%s", kind.text, source.Hint(kind.text, dryrun.FaultWords))
	case f.Kind < strategy.FaultOffset && amount.text != "":
		b.fail(amount, "%s takes nothing after it", kind.text)
	case f.Kind >= strategy.FaultStuck && slot.Param().Kind == blocks.Text:
		b.fail(kind, "%s is text, which can only be made bad", slot)
	case f.Kind >= strategy.FaultOffset && err != nil:
		b.fail(amount, "%s needs a number after it, like %[1]s 5", kind.text)
	default:
		f.Num = w.Num
	}
	return func() error {
		// A fault freezes the present value, and before the first execution there is none.
		if f.Kind == strategy.FaultStuck {
			if err := b.runFor(0); err != nil {
				return err
			}
		}
		return b.Fault(slot, f)
	}
}

func (b *binder) deviceFault(tag, kind, rest span) action {
	block := b.block(tag)
	if block == nil {
		return nil
	}
	twin := b.Twin(block)
	if twin == nil {
		b.fail(tag, "%s is not a device; name one of its inputs or outputs, like %[1]s.OUT", tag.text)
	}
	offline := b.isOffline(kind, rest, "a device")
	return func() error { b.Cut(twin, offline); return nil }
}

func (b *binder) isOffline(kind, rest span, what string) bool {
	if !kind.is("offline") && !kind.is("clear") && !kind.is("online") || rest.text != "" {
		b.fail(kind, "%s is offline or clear; for other faults, name one of its points", what)
	}
	return kind.is("offline")
}

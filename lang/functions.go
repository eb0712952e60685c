package lang

import "iter"

var constants = map[string]float64{
	"ON": 1, "TRUE": 1, "OFF": 0, "FALSE": 0,
	"BAD": 1, "UNCERTAIN": 2, "GOODNC": 3, "GOODC": 4,
	"NOTLIMITED": 1, "LOWLIMITED": 2, "HIGHLIMITED": 3, "CONSTANT": 4,
	"ROUT": 1, "RCAS": 2, "CAS": 3, "AUTO": 4, "MAN": 5, "LO": 6, "IMAN": 7, "OOS": 8,
}

// effect says where a function may stand.
type effect uint8

const (
	computes  effect = iota // anywhere
	remembers               // keeps state: anywhere but in a Watchdog
	readsStep               // only in a step
	acts                    // has a value and an effect: only in a step's lists
	performs                // has no value: only as an action
)

type function struct {
	usage string
	// params has a letter for each parameter: n a number, t text, a either,
	// p Tag.PARAM, g a tag, w an analog variable or Tag.PARAM to write, v a variable to write.
	params string
	// least is how many of them are needed; repeats lets the last one repeat.
	least   int
	repeats bool
	effect  effect
	same    string // the name that the checked program uses, if another
}

func pure(usage, params string) *function {
	return &function{usage: usage, params: params, least: len(params)}
}

var functions = map[string]*function{
	"readmode":        pure("readmode(Tag)", "g"),
	"readvalue":       pure("readvalue(Tag.PARAM)", "p"),
	"readbits":        pure("readbits(Tag.PARAM)", "p"),
	"readstring":      pure("readstring(Tag.PARAM)", "p"),
	"readstatus":      {usage: "readstatus(Tag.PARAM)", params: "p", least: 1, same: "status"},
	"readsubstatus":   {usage: "readsubstatus(Tag.PARAM)", params: "p", least: 1, same: "substatus"},
	"readlimitstatus": {usage: "readlimitstatus(Tag.PARAM)", params: "p", least: 1, same: "limitstatus"},
	"setvalue":        {usage: "setvalue(Tag.PARAM, value)", params: "pa", least: 2, effect: performs},
	"setmode":         {usage: "setmode(Tag, mode)", params: "gn", least: 2, effect: performs},

	"ramp":         {usage: "ramp(name, target, rate)", params: "wnn", least: 3, effect: acts},
	"rampvalue":    {usage: "rampvalue(Tag.PARAM, target, rate)", params: "wnn", least: 3, effect: acts, same: "ramp"},
	"expramp":      {usage: "expramp(name, target, tau)", params: "wnn", least: 3, effect: acts},
	"exprampvalue": {usage: "exprampvalue(Tag.PARAM, target, tau)", params: "wnn", least: 3, effect: acts, same: "expramp"},

	"logstep":  {usage: "logstep", effect: performs},
	"showstep": {usage: "showstep", effect: performs},
	"opaction": {usage: `opaction("text"[, variable])`, params: "tv", least: 1, effect: performs},
	"log":      {usage: `log("text", values...)`, params: "ta", least: 1, repeats: true, effect: performs},
	"alarm":    {usage: `alarm("text", condition[, priority])`, params: "tnn", least: 2, effect: acts},

	"ontime":   {usage: "ontime", effect: readsStep},
	"timedout": {usage: "timedout", effect: readsStep},
	"timedog":  {usage: "timedog(time)", params: "n", least: 1, effect: acts},
	"waitfor":  {usage: "waitfor(time[, condition])", params: "nn", least: 1, effect: remembers},
	"wait":     {usage: "wait(time[, condition])", params: "nn", least: 1, effect: remembers, same: "waitfor"},
	"offdelay": {usage: "offdelay(time, x)", params: "nn", least: 2, effect: remembers},
	"rising":   {usage: "rising(x)", params: "n", least: 1, effect: remembers},
	"falling":  {usage: "falling(x)", params: "n", least: 1, effect: remembers},
	"dt":       pure("dt", ""),
	"clock":    pure("clock", ""),

	"status":      pure("status(x)", "a"),
	"substatus":   pure("substatus(x)", "a"),
	"limitstatus": pure("limitstatus(x)", "a"),
	"bad":         pure("bad(x)", "a"),
	"good":        pure("good(x)", "a"),
	"value":       pure("value(x)", "n"),

	"if":     pure("if(condition, a, b)", "naa"),
	"within": pure("within(x, target, tolerance)", "nnn"),
	"clamp":  pure("clamp(x, low, high)", "nnn"),
	"min":    {usage: "min(a, b, ...)", params: "nn", least: 2, repeats: true},
	"max":    {usage: "max(a, b, ...)", params: "nn", least: 2, repeats: true},
	"bit":    pure("bit(x, n)", "nn"),
	"abs":    pure("abs(x)", "n"),
	"sqrt":   pure("sqrt(x)", "n"),
	"exp":    pure("exp(x)", "n"),
	"ln":     pure("ln(x)", "n"),
	"log10":  pure("log10(x)", "n"),
	"round":  pure("round(x)", "n"),
	"floor":  pure("floor(x)", "n"),
	"sin":    pure("sin(x)", "n"),
	"cos":    pure("cos(x)", "n"),

	"table":     {usage: "table(x, x1, y1, x2, y2, ...)", params: "nnnnn", least: 5, repeats: true},
	"lag":       {usage: "lag(x, tau)", params: "nn", least: 2, effect: remembers},
	"delay":     {usage: "delay(x, time)", params: "nn", least: 2, effect: remembers},
	"integrate": {usage: "integrate(rate, start[, low, high])", params: "nnnn", least: 2, effect: remembers},
	"noise":     {usage: "noise(sigma)", params: "n", least: 1, effect: remembers},
}

// takes reports whether the function can be called with n arguments.
func (f *function) takes(name string, n int) bool {
	if n < f.least || n > len(f.params) && !f.repeats {
		return false
	}
	return (name != "table" || n%2 == 1) && (name != "integrate" || n != 3)
}

// Functions yields the name of each function, in no order, with how it is called.
func Functions() iter.Seq2[string, string] {
	return func(yield func(name, usage string) bool) {
		for name, f := range functions {
			if !yield(name, f.usage) {
				return
			}
		}
	}
}

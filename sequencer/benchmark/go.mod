module github.com/flexblock/ffb/sequencer/benchmark

go 1.26.0

require (
	github.com/expr-lang/expr v1.18.1
	github.com/flexblock/ffb v0.0.0
	github.com/yuin/gopher-lua v1.1.2
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/alecthomas/participle/v2 v2.1.4 // indirect
	golang.org/x/text v0.44.0 // indirect
)

replace github.com/flexblock/ffb => ../..

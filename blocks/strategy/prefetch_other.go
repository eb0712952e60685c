//go:build !amd64

package strategy

func prefetch(*[3]extent) {}

package strategy

//go:noescape
func prefetch(extents *[3]extent)

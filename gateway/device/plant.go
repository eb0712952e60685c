package device

// An Emulator is a [Driver] that can also play its devices' part, so that a
// project runs live with no hardware.
type Emulator interface {
	// Emulate serves each device from the plant of its tag, on loopback or a
	// pseudo-terminal only, and returns the URL at which each is served: its
	// own if that is on loopback. stop returns when all servers have ended.
	Emulate(plants map[string]Plant) (urls map[string]string, stop func(), err error)
}

// A Plant is the field side of one simulated device. It is safe for concurrent use.
type Plant interface {
	// Read returns a point's present value, by its index in [Spec.Points].
	Read(point int) Reading
	// Write sets a writable point. It counts as a message even if the value is the same.
	Write(point int, num float64, text string)
}

package serialport

// An Unmarker reads a port after [Guard.MarkDamage], where FF 00 comes before a damaged character, and a true FF comes twice.
type Unmarker struct {
	begun int // bytes of a mark, which a read may cut in two
}

// Unmark returns the characters, and for each whether it failed its parity or its stop bit.
func (u *Unmarker) Unmark(received []byte) (data []byte, damaged []bool) {
	for _, b := range received {
		if u.begun == 0 && b == 0xFF || u.begun == 1 && b == 0 {
			u.begun++
			continue
		}
		data, damaged = append(data, b), append(damaged, u.begun == 2 || u.begun == 1 && b != 0xFF)
		u.begun = 0
	}
	return data, damaged
}

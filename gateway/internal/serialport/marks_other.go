//go:build !linux

package serialport

// MarkDamage reports that the port does not mark damaged characters.
func (*Guard) MarkDamage() bool { return false }

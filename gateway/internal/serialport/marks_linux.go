package serialport

import "golang.org/x/sys/unix"

// MarkDamage has the open port mark damaged characters for an [Unmarker], and reports whether it does.
// As the library sets a port up, they arrive as zeros.
func (g *Guard) MarkDamage() bool {
	settings, err := unix.IoctlGetTermios(g.fd, unix.TCGETS)
	if err != nil {
		return false
	}
	settings.Iflag |= unix.PARMRK
	return unix.IoctlSetTermios(g.fd, unix.TCSETS, settings) == nil
}

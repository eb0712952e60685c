package link

import (
	"net"
	"strconv"
	"testing"
)

func FuzzURL(f *testing.F) {
	for _, text := range []string{"tcp://PLC", "rtu:///dev/ttyUSB0", "udp://[::1]:5020/", "tcp+tls://a:0802"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := ParseURL(text)
		if err != nil {
			return
		}

		if again, err := ParseURL(e.String()); err != nil || again != e {
			t.Fatalf("%q is %#v, which reads back as %#v, %v", text, e, again, err)
		}
		host, port, err := net.SplitHostPort(e.Place)
		if n, _ := strconv.Atoi(port); !e.Serial() && (err != nil || host == "" || n < 1 || n > 65535) {
			t.Fatalf("%q has the place %q", text, e.Place)
		}
	})
}

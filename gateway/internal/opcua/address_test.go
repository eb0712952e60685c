package opcua

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestANamespaceThatIsNoLongerListedIsNotTrusted(t *testing.T) {
	var n namespaces
	a, _ := parseAddress("ns=1;i=5")
	for i, c := range []struct {
		table []string
		found bool
	}{{nil, true}, {[]string{"ua", "urn:a"}, true}, {nil, false}, {[]string{"ua", "urn:b"}, false}, {[]string{"ua", "urn:a"}, true}} {
		n.update(c.table)
		if _, err := n.idOf(a); (err == nil) != c.found || n.moved(0) != nil {
			t.Errorf("step %d, with %q, gives %v", i, c.table, err)
		}
	}
}

func FuzzAddress(f *testing.F) {
	for _, text := range []string{"i=85", "NS=2; s=a;b=1", "nsu=urn:plc;b=AQID", "ns=3;g=09087e75-8e5e-499b-954f-f2a9603db28a", "/Root/Objects/3:A&/B/&&1/",
		"/70000:A", "ſ=1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := parseAddress(text)
		if err != nil {
			return
		}
		for _, s := range a.path {
			if s.name == "" || s.namespace < -1 || s.namespace > 65535 {
				t.Fatalf("%q has the step %v", text, s)
			}
		}
		if a.identifier == "" {
			return
		}
		table := []string{"ua", "urn:a", "urn:b"}
		n, node := namespaces{table, table}, a.in(a.index)
		if _, kind, _ := strings.Cut(a.in(1).String(), ";"); node.Namespace() != a.index || kind[:2] != a.identifier[:2] {
			t.Fatalf("%q is the node %s", text, node)
		}
		if node.StringID() == "" && a.identifier[0] == 'b' { // nothing but padding and line breaks
			return
		}
		again, err := parseAddress(n.lasting(node))
		if err != nil {
			t.Fatalf("%q is shown as %q: %v", text, n.lasting(node), err)
		}
		if same, err := n.idOf(again); err != nil || same.String() != node.String() {
			t.Fatalf("%q is %s, and reads back as %s, %v", text, node, same, err)
		}
	})
}

func FuzzPath(f *testing.F) {
	f.Add("Line 1", "3:a&b", uint16(2))
	f.Add("m3", "m3/", uint16(0))
	escape := strings.NewReplacer("&", "&&", "/", "&/", ":", "&:")
	f.Fuzz(func(t *testing.T, folder, name string, namespace uint16) {
		if folder == "" || name == "" || name != strings.TrimSpace(name) {
			return
		}
		text := "/Root/Objects/" + strconv.Itoa(int(namespace)) + ":" + escape.Replace(folder) + "/" + escape.Replace(name)
		for _, text := range []string{text, text + "/"} {
			if a, err := parseAddress(text); err != nil || !slices.Equal(a.path, []step{{int(namespace), folder}, {-1, name}}) {
				t.Fatalf("%q is %v, %v", text, a.path, err)
			}
		}
	})
}

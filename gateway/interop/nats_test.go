//go:build linux

package interop_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"github.com/flexblock/ffb/gateway/internal/network"
)

var natsServer = built("nats-server", func(target string) *exec.Cmd {
	return exec.Command("go", "build", "-C", "testdata/nats", "-o", target, "github.com/nats-io/nats-server/v2")
})

// A daemon is a process that runs for as long as the test, and writes to a file.
type daemon struct {
	testing.TB
	*exec.Cmd
	log string
}

func spawn(t testing.TB, env []string, name string, args ...string) *daemon {
	d := &daemon{t, exec.CommandContext(t.Context(), name, args...), t.TempDir() + "/log"}
	log, err := os.Create(d.log)
	if d.Stdout, d.Stderr, d.Env = log, log, append(os.Environ(), env...); err == nil {
		err = d.Start()
	}
	if _ = log.Close(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _ = d.Wait(); t.Failed() {
			text := d.said()
			t.Logf("%v:\n%s", d.Args[1:], text[max(len(text)-4000, 0):])
		}
	})
	return d
}

func (d *daemon) kill() { _, _ = d.Process.Kill(), d.Wait() }

func (d *daemon) said() string {
	data, _ := os.ReadFile(d.log)
	return string(data)
}

// await returns the rest of the first line that holds text.
func (d *daemon) await(text string) (rest string) {
	d.Helper()
	eventually(d.TB, "the log has "+text, func() (found bool) {
		_, rest, _ = strings.Cut(d.said(), text)
		rest, _, found = strings.Cut(rest, "\n")
		return found
	})
	return rest
}

func eventually(t testing.TB, what string, met func() bool) {
	t.Helper()
	for began := time.Now(); !met(); time.Sleep(10 * time.Millisecond) {
		if time.Since(began) > longPatience() {
			t.Fatal("it never came about that", what)
		}
	}
}

// A natsCluster is real servers on loopback. Its nodes are named by their indexes.
type natsCluster struct {
	testing.TB
	nodes           []*daemon
	configs, places []string
}

func startNATS(t testing.TB, size int, more string) *natsCluster {
	c, dir := &natsCluster{TB: t, nodes: make([]*daemon, size)}, t.TempDir()
	host, place := ownAddress(), ""
	var routes []string
	for i := range size {
		c.places, routes = append(c.places, fmt.Sprintf("%s:%d", host, 4222+i)), append(routes, fmt.Sprintf("nats://%s:%d", host, 6222+i))
	}
	for i := range size {
		if size > 1 {
			place = fmt.Sprintf("cluster {name: test, listen: %q, no_advertise: true, routes: [%s]}", fmt.Sprintf("%s:%d", host, 6222+i), strings.Join(routes, ", "))
		}
		c.configs = append(c.configs, fmt.Sprintf("%s/%d.conf", dir, i))
		put(t, c.configs[i], fmt.Sprintf("server_name: n%d\nlisten: %q\njetstream {store_dir: \"%s/%[1]d\"}\n%[4]s\n%s\n", i, c.places[i], dir, place, more))
		c.start(i)
	}
	return c
}

func (c *natsCluster) start(node int) {
	c.nodes[node] = spawn(c.TB, nil, need(c.TB, "the module in testdata/nats", natsServer), "-c", c.configs[node])
	c.nodes[node].await("Server is ready")
}

func (c *natsCluster) urls() string { return strings.Join(c.places, ",") }

// leader returns the node that holds the leases, once the others are up to date.
func (c *natsCluster) leader() (node int) {
	eventually(c.TB, "the leases have a leader", func() bool {
		conn, err := nats.Connect(c.urls())
		if err != nil {
			return false
		}
		defer conn.Close()
		ctx, cancel := context.WithTimeout(c.Context(), time.Second)
		defer cancel()
		js, _ := jetstream.New(conn)
		stream, err := js.Stream(ctx, "KV_ffb_PLANT")
		if err != nil {
			return false
		}
		info := stream.CachedInfo().Cluster
		_, err = fmt.Sscanf(info.Leader, "n%d", &node)
		return err == nil && len(info.Replicas) == 2 && info.Replicas[0].Current && info.Replicas[1].Current
	})
	return node
}

// A cable is one process's way to the cluster. While it is cut, all that is sent waits in it, as in a network that drops packets.
type cable struct {
	sync.RWMutex
	urls string
	cut  bool
}

func (c *natsCluster) cable() *cable {
	k := new(cable)
	var places []string
	for _, place := range c.places {
		taken, stop, err := network.Serve("127.0.0.1:0", func(near net.Conn) {
			if far, err := net.Dial("tcp", place); err == nil {
				go k.carry(far, near)
				k.carry(near, far)
			}
		})
		if err != nil {
			c.Fatal(err)
		}
		c.Cleanup(func() { k.setCut(false); stop() })
		places = append(places, taken)
	}
	k.urls = strings.Join(places, ",")
	return k
}

func (k *cable) setCut(cut bool) {
	if cut && !k.cut {
		k.Lock()
	} else if !cut && k.cut {
		k.Unlock()
	}
	k.cut = cut
}

func (k *cable) carry(to io.WriteCloser, from io.Reader) {
	defer func() { _ = to.Close() }()
	for buffer := make([]byte, 1<<16); ; {
		n, err := from.Read(buffer)
		k.RLock()
		k.RUnlock() //nolint:staticcheck // it only waits for the cut to end
		if _, failure := to.Write(buffer[:n]); err != nil || failure != nil {
			return
		}
	}
}

// operatorMode writes a user's credentials file, and returns the settings of a server that takes it.
func operatorMode(t testing.TB, credentials string) string {
	sign := func(issuer, subject nkeys.KeyPair, claims string) string {
		from, _ := issuer.PublicKey()
		about, _ := subject.PublicKey()
		encode := base64.RawURLEncoding.EncodeToString
		text := encode([]byte(`{"typ":"JWT","alg":"ed25519-nkey"}`)) + "." + encode(fmt.Appendf(nil, `{"iss":%q,"sub":%q,"nats":{"version":2,%s}}`, from, about, claims))
		signature, _ := issuer.Sign([]byte(text))
		return text + "." + encode(signature)
	}
	const unlimited = `"subs":-1,"data":-1,"payload":-1`
	operator, _ := nkeys.CreateOperator()
	system, _ := nkeys.CreateAccount()
	account, _ := nkeys.CreateAccount()
	user, _ := nkeys.CreateUser()
	seed, _ := user.Seed()
	put(t, credentials, fmt.Sprintf("-----BEGIN NATS USER JWT-----\n%s\n------END NATS USER JWT------\n\n-----BEGIN USER NKEY SEED-----\n%s\n------END USER NKEY SEED------\n",
		sign(account, user, `"type":"user",`+unlimited), seed))
	systemKey, _ := system.PublicKey()
	accountKey, _ := account.PublicKey()
	return fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}", sign(operator, operator, `"type":"operator"`),
		systemKey, sign(operator, system, `"type":"account","limits":{"conn":-1,"imports":-1,"exports":-1,`+unlimited+`}`),
		accountKey, sign(operator, account, `"type":"account","limits":{"conn":-1,"imports":-1,"exports":-1,"disk_storage":-1,"mem_storage":-1,"streams":-1,"consumer":-1,`+unlimited+`}`))
}

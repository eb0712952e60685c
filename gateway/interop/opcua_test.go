package interop_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
)

const flow = `points: {FLOW: {node: "ns=2;s=Flow"}}`

func TestOPCUAValuesStatusAndWrites(t *testing.T) {
	t.Parallel()
	p := newPLC(t, "{}")
	for _, subscribe := range []bool{true, false} {
		p.do(`set("Flow", 12.5); set("Speed", -123)`)
		r := p.rig(fmt.Sprintf(`D: {AT, security: none, timeout: 1m, subscribe: %v, points: {
			FLOW: {node: "ns=2;s=Flow"}, BYURI: {node: "nsu=urn:plant;s=Constant"}, BYPATH: {node: "/Objects/Line 1/2:a&/b"},
			SPEED: {node: "/Line 1/Speed", scale: 0.1, access: readwrite}, RUN: {node: "ns=2;s=Run", access: write},
			BATCH: {node: "ns=2;s=Batch", type: string, access: readwrite}, LOCKED: {node: "ns=2;s=Locked", access: readwrite},
			DELAY: {node: "ns=2;s=Delay", access: readwrite, max: 1000}, GONE: {node: "ns=2;s=Gone", access: write},
			TYPO: {node: "/Line 1/Flwo"}, LIST: {node: "ns=2;s=List"}, TEXT: {node: "ns=2;s=Batch"}, FOLDER: {node: "/Line 1"},
			FLAG: {node: "ns=2;s=Flow", type: bool}, NOID: {node: "ns=2;i=999999"}, NOURI: {node: "nsu=urn:plnt;s=Flow"}}}`, subscribe)).Start()
		for name, want := range map[string]float64{"FLOW": 12.5, "BYURI": 7, "BYPATH": 200, "SPEED": -12.3, "LOCKED": 1} {
			r.Await("D."+name, want)
		}
		for _, alarm := range []string{"TYPO: Line 1 holds no Flwo; did you mean Flow?", "LIST: ns=2;s=List is an array", "TEXT: ns=2;s=Batch holds text",
			"FLAG: ns=2;s=Flow holds 12.5, which is no bool", "FOLDER: /Line 1 is no variable", "NOID: the server has no node", "NOURI: the server has no namespace urn:plnt"} {
			r.AwaitAlarm(alarm)
		}
		if got := p.do("return subscriptions().length"); got != "1" { // the first rig's, which is still running
			t.Errorf("there are %s subscriptions", got)
		}
		for code, want := range map[string]blocks.Status{
			"UncertainSubstituteValue": blocks.UncertainSubstitute, "UncertainNoCommunicationLastUsableValue": blocks.BadCommLastValue,
			"BadSensorFailure": blocks.BadSensor, "BadOutOfService": blocks.BadOutOfService, "BadInternalError": blocks.Bad,
			"GoodLocalOverride": blocks.UncertainSubstitute | blocks.LimitConstant, "UncertainDataSubNormal": blocks.Uncertain,
			"makeStatusCode(ua.StatusCodes.Good, 0x600)": blocks.GoodNonCascade | blocks.LimitHigh,
		} {
			p.do(`set("Flow", 3, ua.StatusCodes.` + code + ")")
			r.AwaitStatus("D.FLOW", want)
		}
		p.do(`set("Flow", NaN)`)
		r.AwaitStatus("D.FLOW", blocks.BadSensor)

		r.Ends(r.Write("D.SPEED", 45.67), "")
		r.Ends(r.Write("D.SPEED", 4000), "as int16 holds -3276.8 to 3276.7")
		r.Ends(r.Write("D.RUN", 1), "")
		r.Ends(r.Write("D.RUN", 2), "a bool is 0 or 1")
		r.Ends(r.Write("D.DELAY", 500), "")
		r.Ends(r.Write("D.DELAY", 1001), "above the point's max")
		r.Ends(r.Write("D.LOCKED", 2), "allow this login to write it")
		r.Ends(r.Write("D.GONE", 2), "the server has no node")
		r.Ends(r.WriteText("D.BATCH", "Öl"), "")
		r.Await("D.SPEED", 45.7)
		r.AwaitText("D.BATCH", "Öl")
		if r.Value("D.COMM.OUTAGES").Num > 0 {
			t.Error("the session was lost")
		}
	}
	if expect(t, p.logged(), "write Speed Int16 457 bare", "write Run Boolean true bare", "write Delay Double 500 bare"); strings.Count(p.logged(), "write ") != 10 {
		t.Errorf("a refused value was sent:\n%s", p.logged())
	}
}

// certify makes name.pem and name.key with openssl.
func certify(t *testing.T, dir, name string, args ...string) {
	if out, err := output(t, tool(t, "openssl"), append([]string{"req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=" + name,
		"-addext", "keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign",
		"-keyout", dir + "/" + name + ".key", "-out", dir + "/" + name + ".pem"}, args...)...); err != nil {
		t.Fatal(out)
	}
}

func TestOPCUALogins(t *testing.T) {
	t.Parallel()
	p := newPLC(t, `{"login": true}`)
	p.write("right.txt", "\ufeffsésame\r\n")
	p.write("wrong.txt", "sesame")
	certify(t, p.dir, "user")
	certify(t, p.dir, "stranger")
	certify(t, p.dir, "own", "-addext", "subjectAltName=URI:urn:own")
	p.do(fmt.Sprintf(`return trust("userCertificateManager", %q)`, p.dir+"/user.pem"))
	const right = "user: operator, password: {file: right.txt}, "
	for keys, want := range map[string]string{
		right + "trust: PIN": "session SignAndEncrypt Aes256_Sha256_RsaPss UserNameIdentityToken",
		right + "trust: pki/own/certs/certificate.pem, security: sign, policy: Basic256Sha256":                     "session Sign Basic256Sha256 UserNameIdentityToken",
		right + "trust: [own.pem, PIN], policy: Aes128_Sha256_RsaOaep, certificate: {cert: own.pem, key: own.key}": "session SignAndEncrypt Aes128",
		"trust: PIN, user_certificate: {cert: user.pem, key: user.key}":                                            "X509IdentityToken",
	} {
		r := p.rig("D: {AT, timeout: 1m, " + keys + ", " + flow + "}").Start()
		if r.Until(r.Images["D"].Contacted); r.Alarm("") != "" {
			t.Fatalf("%s: %s", keys, r.Alarm(""))
		}
		r.Await("D.FLOW", 12.5)
		r.Until(func() bool { return strings.Contains(p.logged(), want) })
	}
	sessions, fingerprint := strings.Count(p.logged(), "\nsession "), strings.ReplaceAll(p.fingerprint, ":", "")
	for keys, want := range map[string]string{
		"trust: PIN, user: operator, password: {file: wrong.txt}":               "refuses the login (BadUserAccessDenied)",
		"trust: PIN, user_certificate: {cert: stranger.pem, key: stranger.key}": "refuses the login",
		"trust: PIN, user_certificate: {cert: user.pem, key: own.key}":          "own.key is not the key of user.pem",
		`trust: PIN, user: operator, password: "${FFB_UNSET}"`:                  "FFB_UNSET is not set",
		"trust: PIN":                                 "wants a login",
		right + "description: no":                    "--trust " + fingerprint,
		right + "trust: own.pem":                     "is not trusted, for it is not the one under trust",
		right + "trust: " + strings.Repeat("AB", 32): "is not trusted",
		right + "trust: PIN, policy: Basic128Rsa15":  "does not offer the security SignAndEncrypt Basic128Rsa15",
	} {
		t.Run(want, func(t *testing.T) {
			r := p.rig("D: {AT, timeout: 1m, " + keys + ", " + flow + "}")
			r.T = t
			expect(t, r.Start().AwaitAlarm("device lost"), want)
		})
	}
	if strings.Count(p.logged(), "\nsession ") != sessions {
		t.Errorf("a session was opened all the same:\n%s", p.logged())
	}
}

func TestOPCUACertificatesOnBothSides(t *testing.T) {
	t.Parallel()
	keys := t.TempDir()
	certify(t, keys, "ca")
	issue := func(name, host, serial string) string {
		certify(t, keys, name, "-CA", keys+"/ca.pem", "-CAkey", keys+"/ca.key", "-set_serial", serial, "-addext", "subjectAltName=URI:urn:peer,"+host)
		return fmt.Sprintf(`{"wary": true, "cert": "%s/%s.pem", "key": "%[1]s/%[2]s.key"}`, keys, name)
	}
	p := newPLC(t, issue("first", "IP:127.0.0.1", "-5"))
	r := p.rig("D: {AT, timeout: 1m, trust: " + keys + "/ca.pem, " + flow + "}").Start()
	own := os.Getenv("XDG_CONFIG_HOME") + "/ffb/opcua/"
	r.AwaitAlarm("turns ffb's certificate down; on the server, trust " + own + "client.der")
	if info, err := os.Stat(own + "client.key"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the key is %v, %v", info, err)
	}
	p.do(fmt.Sprintf(`return trust("serverCertificateManager", %q)`, own+"client.der"))
	r.Await("D.FLOW", 12.5)

	p.kill()
	r.AwaitStatus("D.FLOW", blocks.BadCommLastValue)
	p.start(issue("second", "DNS:elsewhere.invalid", "6"))
	if r.AwaitAlarm("--trust " + strings.ReplaceAll(p.fingerprint, ":", "")); r.Value("D.FLOW").Usable() {
		t.Error("another host's certificate was taken")
	}
	p.kill()
	p.start(issue("renewed", "IP:127.0.0.1", "7"))
	r.Await("D.FLOW", 12.5)
	r.Await("D.ALARM_SUM.CURRENT", 0)
}

func TestOPCUANeverSettlesForLessSecurity(t *testing.T) {
	t.Parallel()
	p := newPLC(t, `{"modes": ["None", "SignAndEncrypt"], "policies": ["None", "Basic256"]}`)
	expect(t, p.rig("D: {AT, timeout: 1m, trust: PIN}").Start().AwaitAlarm("device lost"), "does not offer", "security: none", "policy: Basic256")
	p.rig("D: {AT, timeout: 1m, trust: PIN, policy: Basic256, "+flow+"}").Start().Await("D.FLOW", 12.5)
}

func TestOPCUARestartWithOtherNamespacesAndAVanishedNode(t *testing.T) {
	t.Parallel()
	p := newPLC(t, "{}")
	r := p.rig(`D: {AT, timeout: 1m, trust: PIN, points: {BYURI: {node: "nsu=urn:plant;s=Flow"}, BYPATH: {node: /Line 1/Flow}, BYINDEX: {node: "ns=2;s=Flow"},
		SPARE: {node: "nsu=urn:plant;s=Spare"}, CONSTANT: {node: "nsu=urn:plant;s=Constant"}}}`).Start()
	r.Await("D.SPARE", 1.5)
	r.Await("D.BYINDEX", 12.5)
	p.kill()
	r.AwaitStatus("D.BYURI", blocks.BadCommLastValue)
	p.start(`{"shifted": true}`)
	p.do(`set("Flow", 20)`)
	r.Await("D.BYURI", 20)
	r.Await("D.BYPATH", 20)
	r.AwaitAlarm("cannot read SPARE: the server has no node")
	if r.AwaitAlarm("BYINDEX: the server's namespace 2 was urn:plant and is now urn:other"); r.Value("D.BYINDEX").Usable() {
		t.Errorf("BYINDEX is %v", r.Value("D.BYINDEX"))
	}

	p.do(`add("Spare", "Float", 2.5); remove("Constant")`)
	r.Await("D.SPARE", 2.5)
	r.AwaitAlarm("cannot read CONSTANT: the server has no node")
	p.do(`add("Constant", "Int32", 8); set("Flow", 21)`)
	r.Await("D.CONSTANT", 8)
	if r.Await("D.BYPATH", 21); r.Value("D.COMM.OUTAGES").Num != 1 {
		t.Errorf("there were %v outages", r.Value("D.COMM.OUTAGES"))
	}
}

func TestOPCUASilence(t *testing.T) {
	t.Parallel()
	p := newPLC(t, "{}")
	r := p.rig(`D: {AT, security: none, timeout: 2s, ` + flow + "}").Ageing().Start()
	// Twenty confirmations take longer than the 3 s after which a reading would be too old.
	r.Until(func() bool { return r.Reads("D.FLOW") > 20 && r.Value("D.FLOW") == blocks.Good(12.5) })

	p.cut(true)
	r.AwaitStatus("D.FLOW", blocks.BadCommLastValue)
	r.Await("D.COMM.OK", 0)
	p.do(`set("Flow", 13)`)
	p.cut(false)
	r.Await("D.FLOW", 13)

	p.do(`server._on_PublishRequest = () => {}`) // reads still work
	r.AwaitAlarm("has been silent for 3s")
	r.Until(func() bool { return !r.Value("D.FLOW").Usable() })
	p.do(`delete server._on_PublishRequest; set("Flow", 14)`)
	r.Await("D.FLOW", 14)

	p.do(`server.engine.setServerState(ua.ServerState.Suspended)`)
	r.AwaitAlarm("is in the state Suspended")
}

func TestOPCUAWhatASubscriptionMissesIsRead(t *testing.T) {
	t.Parallel()
	p := newPLC(t, `{"room": 2}`)
	r := p.rig(`D: {AT, security: none, timeout: 1m, points: {FLOW: {node: "ns=2;s=Flow"}, RUN: {node: "ns=2;s=Run", access: readwrite},
		NOROOM: {node: "ns=2;s=Constant"}}}`).Start()
	r.Await("D.RUN", 0)
	r.Await("D.FLOW", 12.5)
	p.do(`subscriptions()[0].applyOnMonitoredItem((item) => { item.recordValue = () => false }); set("Flow", 1); set("Constant", 2)`)
	r.Ends(r.Write("D.RUN", 1), "")
	r.Await("D.RUN", 1)
	p.do(`globalThis.reads = 0; server.on("request", (r) => { if (r.nodesToRead?.some((n) => n.nodeId.value == "Run")) globalThis.reads++ })`)
	r.Step()
	reads := r.Reads("D.RUN")
	r.Until(func() bool { return r.Reads("D.RUN") > reads+10 })
	if got := p.do("return globalThis.reads > 5"); got != "true" {
		t.Error("a value that the subscription has not seen is not polled")
	}
	p.do(`set("Run", false)`) // a pulse that was never sampled
	r.Await("D.RUN", 0)
	r.Await("D.NOROOM", 2)
	r.Await("D.FLOW", 1)

	p.do(`ua.Subscription.minimumPublishingInterval = 60000; set("Flow", 3)`)
	p.rig(`D: {AT, security: none, timeout: 1m, `+flow+"}").Start().Await("D.FLOW", 3)
	if got := p.do("return subscriptions().length"); got != "1" {
		t.Errorf("there are %s subscriptions, so the one that is too slow was kept", got)
	}
}

func TestOPCUATenThousandItems(t *testing.T) {
	t.Parallel()
	const count = 10_000
	p := newPLC(t, fmt.Sprintf(`{"many": %d}`, count))
	var points strings.Builder
	for i := range count {
		fmt.Fprintf(&points, []string{"N%d: {node: \"ns=2;s=N%[1]d\", access: readwrite},\n", "N%d: {node: /Many/N%[1]d},\n"}[i%2], i)
	}
	// At the usual 50 ms, sampling would leave the peer no time to publish.
	r := p.rig(fmt.Sprintf("D: {protocol: opcua, url: %q, poll: 1s, trust: PIN, timeout: 1m, points: {%s}}", p.url, &points)).Start()
	slots := r.Devices[0].Slots()
	all := func(offset float64) {
		r.Until(func() bool {
			right := 0
			for _, s := range slots {
				if s.Param().Class == blocks.Point && s.Value() == blocks.Good(float64(s.Index())+offset) {
					right++
				}
			}
			return right == count
		})
	}
	all(0)
	if got := p.do("return subscriptions()[0].monitoredItemCount"); got != fmt.Sprint(count) {
		t.Errorf("%s items are monitored", got)
	}
	p.do(fmt.Sprintf("for (let i = 0; i < %d; i++) set(`N${i}`, i + 0.5)", count))
	all(0.5)
	for i := 0; i < 20; i += 2 { // in one cycle, and more than the server takes at once
		_, err := r.Slot(fmt.Sprint("D.N", i)).Write(&r.Cycle, blocks.Write{Value: blocks.Good(-1)})
		r.Ends(err, "")
	}
	if r.Await("D.N18", -1); r.Value("D.COMM.ERRORS").Num > 0 {
		t.Errorf("there were errors: %v", r.Cycle.Events)
	}
}

func TestOPCUAProbePrintsAProjectThatRuns(t *testing.T) {
	t.Parallel()
	p := newPLC(t, `{"login": true, "many": 300}`)
	p.write("password.txt", "sésame\n")
	out, _ := output(t, ffb(t), "probe", p.url, "--timeout", "1m")
	_, fingerprint, _ := strings.Cut(out, "--trust ")
	args := []string{"probe", p.url, "--timeout", "1m", "--trust", fingerprint, "--user", "operator", "--password-file", p.dir + "/password.txt"}
	entries := printed(t, args...)
	expect(t, entries, `Flow: {node: "nsu=urn:plant;s=Flow", type: float64}   # "Line 1/Flow": 12.5, writable`, `# List: `, "a_b: ", "N100: ")
	if strings.Contains(entries, "N299") || strings.Contains(entries, "ServerStatus") || strings.Contains(p.logged(), "write ") {
		t.Errorf("it has done too much:\n%s", entries)
	}
	r := devicetest.New(t, t.TempDir(), strings.Replace(entries, "    points:", "    timeout: 1m\n    points:", 1)).Start()
	r.Await("PLC.Speed", -123)
	if r.AwaitText("PLC.Batch", "B-17"); r.Alarm("") != "" {
		t.Error(r.Alarm(""))
	}
	expect(t, printed(t, append(args, "--node", "/Many", "--count", "300")...), "N299: ")
	expect(t, printed(t, append(args, "--node", "ns=2;s=Constant")...), "Constant: ")
}

func TestNodeOPCUAReadsAndWritesTheEmulator(t *testing.T) {
	t.Parallel()
	dir := saved(t, `version: 1
devices:
  PLC:
    protocol: opcua
    url: opc.tcp://plant.invalid
    points:
      LEVEL: {node: "ns=2;s=Level", type: float32}
      SP:    {node: "ns=2;i=7", type: int16, scale: 0.1, access: write}
simulation:
  points:
    PLC.LEVEL: {from: PLC.SP, scale: 2}`)
	emulator := start(t, ffb(t), "emulate", dir)
	url, plain := strings.CutSuffix(emulator.await("PLC "), "?security=none")
	out, err := output(t, node(t), "testdata/node/client.js", dir, url)
	if expect(t, out, "browsed Server,PLC", "wrote BadTypeMismatch wrote BadNotWritable wrote Good", "level Float 43"); err != nil || !plain {
		t.Error(url, err)
	}
	emulator.interrupt()
}

package standard_test

import (
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

func TestHandshake(t *testing.T) {
	r := newRig(t, loop+"V.MODE_BLK=Auto V.SP=35 C.MODE_BLK=Auto")
	for _, step := range []struct {
		write, want string
		out, back   blocks.Status
	}{
		{"", "C.MODE_BLK=IMan V.MODE_BLK=Auto", blocks.GoodCascade, blocks.CascadeNotInvited},
		{"V.MODE_BLK=Cas", "C.MODE_BLK=IMan V.MODE_BLK=Auto", blocks.GoodCascade, blocks.CascadeInitRequest},
		{"", "C.MODE_BLK=IMan V.MODE_BLK=Cas", blocks.CascadeInitAck, blocks.GoodCascade},
		{"", "C.MODE_BLK=Auto V.MODE_BLK=Cas", blocks.GoodCascade, blocks.GoodCascade},
		{"V.MODE_BLK=Man", "C.MODE_BLK=Auto V.MODE_BLK=Man", blocks.GoodCascade, blocks.CascadeNotInvited},
		{"", "C.MODE_BLK=IMan V.MODE_BLK=Man", blocks.GoodCascade, blocks.CascadeNotInvited},
	} {
		r.set(step.write).holds(1, step.want+" C.OUT=35 V.OUT=35 V.BKCAL_OUT=35").status("C.OUT", step.out).status("V.BKCAL_OUT", step.back)
	}
}

func TestMasterModeByBackStatus(t *testing.T) {
	for status, want := range map[blocks.Status]string{
		blocks.BadDevice: "C.MODE_BLK=IMan C.OUT=40", blocks.BadOutOfService: "C.MODE_BLK=IMan C.OUT=40",
		blocks.CascadeNotInvited: "C.MODE_BLK=IMan C.OUT=7", blocks.CascadeInitRequest: "C.MODE_BLK=IMan C.OUT=7",
		blocks.CascadeLocalOverride: "C.MODE_BLK=IMan C.OUT=7", blocks.CascadeFaultActive: "C.MODE_BLK=IMan C.OUT=7",
		blocks.GoodCascade: "C.MODE_BLK=Auto C.OUT=40", good: "C.MODE_BLK=Auto C.OUT=40",
	} {
		t.Run(status.String(), func(t *testing.T) { newRig(t, controller).run(1).feed("C.BKCAL_IN", 7, status).holds(2, want) })
	}
}

func TestCascadesCloseBeforeTheFirstCycle(t *testing.T) {
	r := newRig(t, cascade+"N:PID M.CAS_IN<N.OUT N.BKCAL_IN<M.BKCAL_OUT N.IN=1 N.MODE_BLK=Auto M.MODE_BLK=Cas C.MODE_BLK=Cas V.READBACK=61")
	r.holds(1, "N.MODE_BLK=Auto M.MODE_BLK=Cas C.MODE_BLK=Cas V.MODE_BLK=Cas N.OUT=20 M.OUT=50 C.OUT=61 V.OUT=61")
	if len(r.cycle.Events) > 0 {
		t.Errorf("events %v", r.cycle.Events)
	}
}

func TestMasterThatCannotHear(t *testing.T) {
	newRig(t, "C:PID V:AO V.CAS_IN<C.OUT V.MODE_BLK=Cas C.OUT=30").holds(1, "V.MODE_BLK=Cas V.OUT=30")

	const second = loop + "V.SP=30 W:AO W.CAS_IN<C.OUT "
	newRig(t, second).run(1).set("W.MODE_BLK=Cas").holds(10, "W.MODE_BLK=Auto W.OUT=0").holds(2, "W.MODE_BLK=Cas W.OUT=30")
	newRig(t, second+"W.CAS_ACK_TIME=0").run(1).set("W.MODE_BLK=Cas").holds(100, "W.MODE_BLK=Auto")
}

func TestSlowMaster(t *testing.T) {
	r := newRig(t, "V:AO V.SP=35")
	r.must(r.Add(typeNamed("PID").New("C"), 5*time.Second))
	r.must(r.Link(r.slot("C.OUT"), r.slot("V.CAS_IN")))
	r.must(r.Link(r.slot("V.BKCAL_OUT"), r.slot("C.BKCAL_IN")))
	r.run(1).set("V.SP=70 V.MODE_BLK=Cas").holds(4, "V.OUT=70 V.MODE_BLK=Auto").holds(10, "V.OUT=70 V.MODE_BLK=Cas")
}

func TestCascadeWithoutAuto(t *testing.T) {
	newRig(t, "C:PID C.MODE_BLK.PERMITTED=Man,Cas C.MODE_BLK=Cas C.IN=1").holds(1, "C.MODE_BLK=Man").set("C.CAS_IN=5").holds(1, "C.MODE_BLK=Cas")
}

// Every controller has a standing error and no integral action, so any move of the valve is a bump.
func TestTransfersAreBumpless(t *testing.T) {
	for tag, modes := range map[string][]string{
		"V": {"OOS", "Man", "Auto", "Cas", "RCas"},
		"C": {"OOS", "Man", "Auto", "Cas", "RCas", "ROut"},
		"M": {"OOS", "Man", "Auto"},
	} {
		for _, from := range modes {
			for _, to := range modes {
				t.Run(tag+" "+from+" to "+to, func(t *testing.T) {
					r := newRig(t, cascade+"V.SP=37 C.GAIN=3 C.RATE=4 C.IN=44 C.MODE_BLK=Cas M.GAIN=2 M.IN=29 M.MODE_BLK=Auto").run(1)
					for _, mode := range []string{from, to} {
						r.set(tag + ".MODE_BLK=" + mode)
						for range 8 {
							r.playHost(tag+".RCAS_OUT", tag+".RCAS_IN").playHost("C.ROUT_OUT", "C.ROUT_IN").run(1)
							if got := r.get("V.OUT").Num; got != 37 {
								t.Fatalf("on the way to %s the valve moved to %v", mode, got)
							}
						}
						r.want(tag + ".MODE_BLK=" + mode)
					}
				})
			}
		}
	}
}

// playHost answers like a host that asks for a wild value until it has been initialised.
func (r *rig) playHost(out, in string) *rig {
	w := blocks.Write{Value: blocks.Value{Num: 99, Status: blocks.GoodCascade}}
	switch v := r.get(out); v.Status.Substatus() {
	case blocks.CascadeInitRequest:
		w.Value = blocks.Value{Num: v.Num, Status: blocks.CascadeInitAck}
	case blocks.GoodCascade:
		w.Num = v.Num
	}
	_, err := r.slot(in).Write(&r.cycle, w)
	r.must(err)
	return r
}

func TestShedding(t *testing.T) {
	for _, c := range []struct{ option, before, extra, want string }{
		{"normal", "Man", "C.CAS_IN=50", "Cas"},
		{"normal", "Man", "", "Auto"},
		{"normal", "Man", "C.CAS_IN=50 C.MODE_BLK.PERMITTED=Man,RCas,ROut", "Man"},
		{"auto", "Man", "C.CAS_IN=50", "Auto"},
		{"man", "Auto", "", "Man"},
		{"retained", "Man", "C.CAS_IN=50", "Man"},
		{"retained", "Auto", "C.CAS_IN=50", "Auto"},
		{"retained", "Cas", "C.CAS_IN=50", "Cas"},
	} {
		for remote, alive := range map[string]string{"RCas": "C.RCAS_IN=50", "ROut": "C.ROUT_IN=40"} {
			for returns, target := range map[string]string{"_return": remote, "_no_return": c.want} {
				t.Run(remote+" "+c.option+returns+" "+c.want, func(t *testing.T) {
					r := newRig(t, controller+"C.SHED_RCAS=3 C.SHED_ROUT=3 C.SHED_OPT="+c.option+returns+" C.MODE_BLK="+c.before+" "+c.extra).run(1)
					r.set("C.MODE_BLK="+remote).holds(2, "C.MODE_BLK="+c.before+" C.MODE_BLK.TARGET="+remote)
					r.set(alive).holds(3, "C.MODE_BLK="+remote).set(alive).holds(3, "C.MODE_BLK="+remote)
					r.holds(2, "C.OUT=40 C.MODE_BLK="+c.want+" C.MODE_BLK.TARGET="+target)
					r.set(alive).holds(1, "C.MODE_BLK="+target)
				})
			}
		}
	}
}

func TestHostTimeouts(t *testing.T) {
	const valve = "V:AO V.SHED_OPT=man_no_return V.MODE_BLK=RCas "
	newRig(t, valve+"V.SHED_RCAS=2").holds(2, "V.MODE_BLK=Auto").holds(1, "V.MODE_BLK.TARGET=Man")
	newRig(t, valve+"V.SHED_RCAS=0 V.RCAS_IN=5").holds(100, "V.MODE_BLK=RCas").feed("V.RCAS_IN", 0, blocks.Bad).holds(1, "V.MODE_BLK=Man V.OUT=5")
	newRig(t, valve+"T:AI T.IN=5 V.RCAS_IN<T.OUT").holds(100, "V.MODE_BLK=RCas")
	newRig(t, "V:AO V.RCAS_IN=90").run(30).set("V.MODE_BLK=RCas").holds(2, "V.OUT=0").status("V.RCAS_OUT", blocks.CascadeInitRequest)
}

// The first cycle must find no trace of the values that inputs had while settling.
func TestNothingLatchesWhileSettling(t *testing.T) {
	settle := func(project string) *rig {
		r := newRig(t, project)
		r.cycle.Settling = true
		for range 12 {
			for _, b := range r.Blocks() {
				b.Execute(&r.cycle)
			}
		}
		r.cycle.Settling = false
		return r
	}
	settle("T:AI T.PV_FTIME=60 T.LO_LIM=10 T.IN=0").set("T.IN=50").holds(1, "T.OUT=50 T.ALARM_SUM.UNACKNOWLEDGED=0")
	settle("S:DI S.PV_FTIME=60 S.IN_D=0").set("S.IN_D=1").holds(1, "S.OUT_D=1")
	settle(controller+"C.RESET=1 C.IN=0").set("C.IN=50").holds(2, "C.OUT=40")
	settle(controller+"C.CONTROL_OPTS=track_enable,sp_pv_track_in_lo_or_iman C.TRK_IN_D=1 C.TRK_VAL=0 C.IN=0").
		feed("C.TRK_IN_D", 0, blocks.Bad).holds(1, "C.OUT=40 C.SP=50 C.MODE_BLK=Auto")
	settle(controller+"C.MODE_BLK=Cas C.CAS_IN=0").feed("C.CAS_IN", 0, blocks.Bad).holds(1, "C.SP=50 C.SP_WRK=50")
	settle("C:PID C.STATUS_OPTS=target_to_man_if_bad_in C.MODE_BLK=Auto").set("C.IN=1").holds(1, "C.MODE_BLK=Auto")
	settle("V:AO V.READBACK=0").set("V.READBACK=55").holds(1, "V.OUT=55")
	settle("V:AO V.IO_OPTS=fault_state_to_value,target_to_man_if_fault_state V.MODE_BLK=Cas").set("V.CAS_IN=5").holds(1, "V.MODE_BLK=Cas")
	settle("V:AO V.MODE_BLK=Cas V.CAS_IN=9").feed("V.READBACK", 0, blocks.BadCommNoValue).feed("V.CAS_IN", 0, blocks.Bad).
		run(1).status("V.OUT", blocks.BadCommNoValue)
}
